import assert from "node:assert/strict";
import { modelFile } from "./support/fixtures.ts";
import { LOCKFILE, skillFile, startShop, V1, V2 } from "./support/published.ts";
import { EXECUTABLE, NO_REGISTRY, until } from "./support/sandbox.ts";

const HOME = ".swamp/pulled-extensions";
const CLAUDE = { ".swamp.yaml": "tools: [claude]\n" };
const statuses = ({ entries }) => entries.map(({ status }) => status);

Deno.test("a pull lays out, records and describes an extension; a second one needs --force", async () => {
  await using shop = await startShop();
  const addition = `import { z } from "npm:zod@4"; export const extension = { type: "command/shell", methods: [{ ` +
    `twice: { description: "d", arguments: z.object({}), execute: () => new Deno.Command("true") } }] };`;
  const files = {
    "models/m.ts": modelFile("@acme/notes"),
    "models/x.ts": addition,
    "bundles/m.js": "",
    "files/run": "",
  };
  await shop.publish("@acme/notes", { ...files, "other/x": "" }, { binaries: ["./run"], include: ["m.ts"] });
  using box = shop.user({ [LOCKFILE]: '\ufeff{"@z/z": {"version": "1", "mine": 1}}\r\n' });
  const pulled = await box.pull("@acme/notes");
  const own = ["files/run", "manifest.yaml", "models/m.ts", "models/x.ts"].map((path) => `${HOME}/@acme/notes/${path}`);
  assert.deepEqual(pulled.extractedFiles, [".swamp/bundles/8a2b2e7f/m.js", ...own]);
  assert.deepEqual(pulled.extendsTypes, [{ type: "command/shell", methods: ["twice"] }]);
  assert.deepEqual([pulled.integrity, pulled.warnings[0].file], ["verified", "models/x.ts"]);
  assert.deepEqual(own.slice(0, 2).map((path) => Deno.statSync(box.path(path)).mode & 0o777), [0o755, 0o444]);
  assert.deepEqual(Object.entries(box.lock)[0], ["@z/z", { version: "1", mine: 1 }]);
  assert.deepEqual(box.lock["@acme/notes"].include, [own[2]]);
  await box.ok("model type describe @acme/notes");

  const before = box.state;
  const again = await box.stream("extension pull @acme/notes");
  assert.deepEqual([again.code, again.documents], [1, [{ conflicts: pulled.extractedFiles }]]);
  assert.match((await box.run("extension pull @acme/notes")).stderr, /--force/);
  assert.match((await box.run("extension pull @acme/notes -y")).stdout, /Pulled @acme\/notes[^]*extends +command/);
  assert.deepEqual(box.state, before);
  assert.deepEqual(box.files("../tmp"), []);

  Deno.removeSync(box.path(own[2]));
  assert.match((await box.run("model type search")).stderr, /@acme\/notes.*swamp extension install/);
});

Deno.test("a failed pull changes nothing, whatever step fails", async () => {
  await using shop = await startShop();
  const first = { "models/m.ts": modelFile("@acme/one"), "skills/tips/SKILL.md": skillFile("tips"), "files/a": "1" };
  await shop.publish("@acme/one", first);
  await shop.publish("@acme/two", { "models/m.ts": modelFile("@acme/two") });
  using box = shop.user(CLAUDE);
  await Promise.all([box.pull("@acme/one"), box.pull("@acme/two")]);
  const before = box.state;
  const refused = async (words, reason) => {
    assert.match((await box.fails(`extension pull ${words} --force`)).error, reason);
    assert.deepEqual(box.state, before);
    assert.deepEqual(box.files("../tmp"), []);
  };
  const second = { "models/n.ts": modelFile("@acme/two"), "skills/tips/SKILL.md": "new", "files/a/b": "2" };
  await shop.publish("@acme/one", second, { version: V2 });
  await refused("@acme/one", /@acme\/one and @acme\/two both provide the model type @acme\/two/);
  await shop.publish("@acme/needy", undefined, { dependencies: ["@acme/one", "@acme/gone"] });
  await refused("@acme/needy", /@acme\/needy depends on @acme\/gone/);
  await shop.publish("@acme/early", undefined, { channel: "rc" });
  await refused("@acme/early", /--channel rc/);
  await refused("@acme/one@nine", /"nine"/);
  shop.intercept = (path) => path.endsWith("/checksum") ? Response.json({ checksum: "ab".repeat(32) }) : undefined;
  await refused("@acme/one", /is [0-9a-f]{64}, but the registry says (ab){32}/);
  const page = { headers: { "content-type": "text/html" } };
  const answers: [Response, RegExp][] = [
    [new Response("<html>Sign in", page), /is an HTML page/],
    [new Response("<html>Oh", { ...page, status: 502 }), /502.*an HTML page.*Try again later/],
    [new Response(null, { status: 429, headers: { "retry-after": "7" } }), /429.*in 7 s/],
    [Response.redirect(NO_REGISTRY), /Cannot reach the registry/],
  ];
  for (const [answer, reason] of answers) {
    shop.intercept = (path) => path.endsWith("/download") ? answer : undefined;
    await refused("@acme/one", reason);
  }
  shop.intercept = undefined;

  box.write({ [`${LOCKFILE}.lock`]: "" });
  assert.match(
    (await box.fails("extension pull @acme/early --channel rc", { code: 75 })).error,
    /extensions\.json\.lock/,
  );
  Deno.removeSync(box.path(`${LOCKFILE}.lock`));
  assert.deepEqual(box.state, before);
});

Deno.test("dependencies come pinned, from a pre-release or not at all, and no deeper than ten", async () => {
  await using shop = await startShop();
  for (const name of ["pinned", "ranged"]) {
    for (const version of [V1, V2]) await shop.publish(`@acme/${name}`, undefined, { version });
  }
  await shop.publish("@acme/early", undefined, { channel: "beta", dependencies: ["@acme/top"] });
  const dependencies = [`@acme/pinned@${V1}`, `@acme/ranged@>=${V1}`, "@acme/early"];
  await shop.publish("@acme/top", undefined, { dependencies });
  using box = shop.user();
  await box.pull("@acme/top");
  const { extensions } = await box.ok("extension ls");
  assert.deepEqual(extensions.map((one) => one.channel ?? one.version), ["beta", V1, V2, V1]);
  const { merged } = await box.stream("extension rm @acme/pinned");
  assert.deepEqual([merged.dependencyWarning, merged.removed.filesDeleted], [["@acme/top"], 2]);

  for (let n = 0; n <= 11; n++) {
    await shop.publish(`@acme/d${n}`, undefined, { dependencies: n ? [`@acme/d${n - 1}`] : [] });
  }
  assert.match((await box.fails("extension pull @acme/d11")).error, /depth is past the limit of 10/);
  await box.pull("@acme/d10");
});

Deno.test("concurrent pulls are all recorded, and share a dependency", async () => {
  await using shop = await startShop();
  const names = Array.from({ length: 6 }, (_, n) => `@acme/n${n}`);
  await shop.publish("@acme/base");
  for (const name of names) {
    await shop.publish(name, { "skills/tips/SKILL.md": skillFile("tips") }, { dependencies: ["@acme/base"] });
  }
  using box = shop.user();
  await box.ok("repo upgrade --tool claude");
  await Promise.all(names.map((name) => box.pull(name)));
  assert.deepEqual(Object.keys(box.lock).sort(), ["@acme/base", ...names]);
  assert.equal(box.files(".claude/skills").length, 6);
  assert.equal(box.read("CLAUDE.md").match(/^From `@acme/gm).length, 6);
});

for (const signal of ["SIGKILL", "SIGINT"] as const) {
  Deno.test(`a pull that gets ${signal} with its files in place is taken back`, async () => {
    await using shop = await startShop();
    await shop.publish("@acme/one", { "files/old": "1", "skills/tips/SKILL.md": skillFile("tips") });
    using box = shop.user(CLAUDE);
    await box.pull("@acme/one");
    const before = box.state;
    await shop.publish("@acme/one", { "files/new": "2", "skills/more/SKILL.md": skillFile("more") }, { version: V2 });
    // The last step waits for this.
    box.write({ [`${LOCKFILE}.lock`]: "" });
    const { child, done } = box.spawn(EXECUTABLE, ["extension", "pull", "@acme/one", "--force"]);
    await until(() => box.exists(`${HOME}/@acme/one/files/new`), "the new files");
    child.kill(signal);
    await done;
    Deno.removeSync(box.path(`${LOCKFILE}.lock`));
    if (signal === "SIGINT") assert.deepEqual([box.state, box.files("../tmp")], [before, []]);
    // As when the kill meets one of its tries for that lock.
    else box.write({ [`extensions/models/.swamp-${crypto.randomUUID()}.tmp`]: "" });
    assert.deepEqual(statuses(await box.ok("extension install")), ["up_to_date"]);
    assert.deepEqual(box.state, before);
  });
}

Deno.test("install restores what is missing, edited, added or in the old layout, and only that", async () => {
  await using shop = await startShop();
  const names = ["aws", "aws/ec2", "aws/files", "edited", "old", "stray", "swapped"].map((name) => `@acme/${name}`);
  for (const name of names) await shop.publish(name, { "files/a.md": name });
  using box = shop.user();
  await Promise.all(names.map((name) => box.pull(name)));
  const before = box.state;
  const { lock } = box;
  const requests = shop.requests.length;
  assert.equal((await box.ok("extension install")).upToDate, 7);
  assert.equal(shop.requests.length, requests);

  Deno.removeSync(box.path(`${HOME}/@acme/aws/files/a.md`));
  Deno.removeSync(box.path(`${HOME}/@acme/swapped`), { recursive: true });
  const damaged = structuredClone(lock);
  damaged["@acme/old"].files = ["extensions/models/old.ts"];
  damaged["@acme/swapped"].checksum = "cd".repeat(32);
  box.write({
    [LOCKFILE]: JSON.stringify(damaged),
    "extensions/models/old.ts": "",
    [`${HOME}/@acme/edited/files/a.md`]: "mine",
    [`${HOME}/@acme/stray/models/extra.ts`]: "",
  });
  const { code, out } = await box.run("extension install --json");
  const sorted = out.entries.toSorted((a, b) => a.name < b.name ? -1 : 1);
  assert.deepEqual(
    [code, ...statuses({ entries: sorted })],
    [1, "installed", "up_to_date", "up_to_date", "installed", "migrated", "installed", "failed"],
  );
  assert.match(sorted[6].error, /the lockfile says (cd){32}/);

  box.write({ [LOCKFILE]: `${JSON.stringify(lock, null, 2)}\n` });
  await box.ok("repo upgrade");
  assert.deepEqual(box.state.slice(1), before.slice(1));
  await box.stream("extension rm @acme/aws");
  assert.equal((await box.ok("extension install")).upToDate, 6);
  assert.match((await box.fails("extension install @acme/aws")).error, /extension pull/);
  box.write({ [LOCKFILE]: '{\n<<<<<<< HEAD\n  "@a/a": {}\n=======\n  "@b/b": {}\n>>>>>>> other\n}\n' });
  assert.match((await box.fails("extension install")).error, /extensions\.json:2:1: a merge conflict/);
});

Deno.test("a lockfile cannot have the user's files deleted", async () => {
  await using shop = await startShop();
  await shop.publish("@acme/one");
  const mine = { "README.md": "", ".git/config": "", ".swamp/secrets/key": "", "src/lib/a": "", "../outside": "" };
  using box = shop.user({ ...mine, "extensions/models/deep/m.md": "", ".claude/x": "" });
  Deno.symlinkSync("../src", box.path(".claude/skills"));
  Deno.symlinkSync("../../.swamp/secrets", box.path("extensions/models/in"));
  Deno.symlinkSync("../../..", box.path("extensions/models/out"));
  const listing = (...files) => box.write({ [LOCKFILE]: JSON.stringify({ "@acme/one": { version: V1, files } }) });
  for (const path of ["../outside", box.path("../outside"), "a/../../outside", "extensions/models/out/outside"]) {
    listing("README.md", path);
    assert.equal((await box.fails("extension rm @acme/one")).code, "unsafe_path");
  }
  assert.equal((await box.fails("extension pull @acme/one --force")).code, "unsafe_path");
  for (const command of ["rm @acme/one", "install"]) {
    listing(
      ...[".", "", "README.md", ".git", ".swamp", `${HOME}/@acme/one/../../../secrets/key`, ".claude/skills/lib"],
      ...["extensions/models/in/key", "extensions/models/deep", LOCKFILE, ".claude/skills"],
    );
    const { code, stderr } = await box.run(`extension ${command} --json`);
    assert.deepEqual([code, /Left alone.*README/.test(stderr)], [0, true], stderr);
    for (const path of [...Object.keys(mine), "extensions/models/deep/m.md", LOCKFILE]) {
      assert.ok(box.exists(path), path);
    }
  }
});

Deno.test("update follows each channel, reports what it cannot reach, and goes on after a failure", async () => {
  await using shop = await startShop();
  await shop.publish("@acme/bad");
  await shop.publish("@acme/beta", undefined, { channel: "beta" });
  await shop.publish("@acme/old");
  using box = shop.user();
  for (const words of ["@acme/bad", "@acme/beta --channel beta", "@acme/old"]) await box.pull(words);
  await box.ok("extension deprecate @acme/old --reason gone", { env: shop.registry.env });
  assert.deepEqual(await box.ok("extension outdated"), {
    extensions: [
      { status: "deprecated", name: "@acme/old", installedVersion: V1, deprecationReason: "gone", supersededBy: null },
    ],
    hasUpdateAvailable: false,
    hasDeprecated: true,
  });
  await shop.publish("@acme/bad", undefined, { version: V2, dependencies: ["@acme/gone"] });
  await shop.publish("@acme/beta", { "files/b.md": "" }, { version: V2, channel: "beta" });
  await shop.publish("@acme/beta", undefined, { version: "2026.05.05.1" });
  assert.equal((await box.run("extension outdated")).code, 1);
  const listed = async () => (await box.ok("extension list --check-updates")).extensions.map((one) => one.updateStatus);
  assert.deepEqual(await listed(), ["update_available", "update_available", "up_to_date"]);

  const { documents, merged } = await box.stream("extension update");
  assert.deepEqual(documents[1], { status: "updating", name: "@acme/beta", from: V1, to: V2 });
  assert.deepEqual(merged.extensions.map(({ status }) => status), ["failed", "updated", "deprecated"]);
  assert.deepEqual([box.lock["@acme/bad"].version, box.lock["@acme/beta"].channel], [V1, "beta"]);
  assert.deepEqual(box.files(`${HOME}/@acme/beta/files`), [`${HOME}/@acme/beta/files/b.md`]);

  shop.intercept = () => new Response("down", { status: 503 });
  assert.deepEqual((await box.ok("extension update --check")).summary, {
    total: 3,
    upToDate: 0,
    updated: 0,
    failed: 3,
  });
  assert.deepEqual(await listed(), Array(3).fill("unknown_offline"));
});

Deno.test("doctor extensions --repair pulls again the extensions that are broken, and no others", async () => {
  await using shop = await startShop();
  const names = ["@acme/edited", "@acme/lacking", "@acme/sound"];
  for (const name of names) await shop.publish(name, { "models/m.ts": modelFile(name), "files/a": "1" });
  using box = shop.user();
  await Promise.all(names.map((name) => box.pull(name)));
  box.write({ [`${HOME}/@acme/edited/models/m.ts`]: "export const model = 1;", [`${HOME}/@acme/sound/files/a`]: "2" });
  Deno.removeSync(box.path(`${HOME}/@acme/lacking/files/a`));
  const repair = async (flags = "") => {
    const { code, out: { repairReport } } = await box.run(`doctor extensions --repair --json${flags}`);
    return [code, repairReport.repulledExtensionCount, repairReport.operations.map(({ path }) => path)];
  };
  const broken = [`${HOME}/@acme/edited`, `${HOME}/@acme/lacking`];
  assert.deepEqual(await repair(" --dry-run"), [1, 2, broken]);
  shop.intercept = () => new Response("", { status: 404 });
  assert.deepEqual(await repair(), [1, 0, []]);
  shop.intercept = undefined;
  assert.deepEqual(await repair(), [0, 2, broken]);
  assert.deepEqual(["lacking", "sound"].map((name) => box.read(`${HOME}/@acme/${name}/files/a`)), ["1", "2"]);
});

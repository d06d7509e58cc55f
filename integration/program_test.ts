// The commands about the program itself: update, telemetry and issue.
import assert from "node:assert/strict";
import { sha256 } from "../src/domain/common/hash.ts";
import { EXECUTABLE, NO_REGISTRY, PROJECT, Sandbox } from "./support/sandbox.ts";
import { serveFiles } from "./support/servers.ts";

const PLATFORM = `${Deno.build.os}-${Deno.build.arch}`;

Deno.test("update replaces the executable behind a link, and only by a newer one whose checksum is right", async () => {
  using box = new Sandbox({ "bin/.keep": "" }, { bare: true });
  Deno.copyFileSync(EXECUTABLE, box.path("bin/swamp"));
  Deno.symlinkSync("bin/swamp", box.path("link"));
  const [{ version: ours }, next, version] = [await box.ok("version"), "#!/bin/sh\necho new\n", "29990101.000000.10"];
  const [right, wrong] = await Promise.all([next, ""].map(sha256));
  const cut = "#!/bin/sh\n# swamp: for another machine\necho wrong format >&2; exit 126\n";
  const feed = (url, sha256, platform = PLATFORM) =>
    JSON.stringify({ version, assets: { [platform]: { url, sha256 } } });
  await using server = serveFiles({
    "/new": next,
    "/cut": cut,
    "/cut/latest.json": feed("../cut", await sha256(cut)),
    "/good/latest.json": `\uFEFF${feed("../new", right.toUpperCase())}`,
    "/same/latest.json": JSON.stringify({ version: ours.replace(/-.*/, "-other"), assets: {} }),
    "/shorter/latest.json": JSON.stringify({ version: "9.9.9", assets: {} }),
    "/tampered/latest.json": feed("../new", wrong),
    "/foreign/latest.json": feed("../new", right, "plan9-mips"),
    "/gone/latest.json": feed("new", right),
    "/local/latest.json": feed(`file://${box.path("bin/.keep")}`, wrong),
    "/page/latest.json": "<html>",
    "/vague/latest.json": '{"version": "next", "assets": {}}',
    "/huge/latest.json": " ".repeat(2e6),
  });
  const update = (folder, flags = "", program = "./link") =>
    box.shell(`${program} update --json ${flags}`, { env: { SWAMP_RELEASE_URL: new URL(folder, server.url).href } });

  const refusals = {
    tampered: `${right}, but should be ${wrong}`,
    foreign: `no executable for ${PLATFORM}`,
    cut: "does not start: wrong format",
    gone: "/gone/new: .*404",
    local: "no HTTP address",
    page: "/page/latest.json",
    vague: "malformed: version",
    huge: "past the limit",
    [NO_REGISTRY]: "Cannot download .*refused",
  };
  for (const [folder, reason] of Object.entries(refusals)) {
    const { code, stdout, err } = await update(folder);
    assert.deepEqual([code, stdout, err.stack], [1, "", undefined]);
    assert.match(err.error, new RegExp(reason));
  }
  assert.match((await box.fails("update --check")).error, /SWAMP_RELEASE_URL is not set/);
  const fromSource = await update("good", "", `'${Deno.execPath()}' run -A '${PROJECT}/main.ts'`);
  assert.match(fromSource.err.error, /main.ts: this swamp comes from source/);
  for (const folder of ["same", "shorter"]) {
    assert.deepEqual((await update(folder)).out, { status: "up_to_date", currentVersion: ours });
  }
  const checked = await update("good", "--check");
  assert.deepEqual(checked.out, { status: "update_available", currentVersion: ours, latestVersion: version });

  assert.deepEqual((await update("good/")).out, { status: "updated", previousVersion: ours, newVersion: version });
  assert.equal((await box.shell("./link")).stdout, "new\n");
  assert.deepEqual([Deno.readLinkSync(box.path("link")), box.files("bin")], ["bin/swamp", ["bin/.keep", "bin/swamp"]]);
});

Deno.test("telemetry stats counts the run records of the last days", async () => {
  using box = new Sandbox();
  assert.deepEqual(await box.ok("telemetry stats"), { days: 7, runs: 0, failures: 0, byMethod: [], byDay: [] });
  const now = Date.now();
  const ago = (days) => new Date(now - days * 86_400_000).toISOString();
  const runs = [["a", 1, "succeeded", 100], ["a", 1, "failed", 9], ["a", 2, "cancelled", 20], ["a", 2, "failed", 30]];
  [...runs, ["b", 2, "running"], ["a", 8, "failed", 5000]].forEach(([methodName, days, status, durationMs], id) => {
    const record = { id: `run${id}`, definitionId: "d", methodName, status, startedAt: ago(days), durationMs };
    box.write({ [`.swamp/outputs/@acme/x/${methodName}/d-${id}.yaml`]: JSON.stringify(record) });
  });
  assert.deepEqual(await box.ok("telemetry stats"), {
    days: 7,
    runs: 5,
    failures: 2,
    byMethod: [
      { type: "@acme/x", method: "a", runs: 4, failures: 2, totalMs: 159, medianMs: 25, maxMs: 100 },
      { type: "@acme/x", method: "b", runs: 1, failures: 0, totalMs: 0, medianMs: 0, maxMs: 0 },
    ],
    byDay: [
      { date: ago(2).slice(0, 10), runs: 3, failures: 1, totalMs: 50 },
      { date: ago(1).slice(0, 10), runs: 2, failures: 1, totalMs: 109 },
    ],
  });
  assert.match((await box.run("telemetry stats --days 9")).stdout, /^6 runs in the last 9 days[^]*@acme\/x +a +5 +3 /);
  assert.match((await box.fails("telemetry stats --days 0")).error, /--days "0"/);
});

Deno.test("issue prints a report and nothing else, even where the repository is broken", async () => {
  using box = new Sandbox({
    ".swamp.yaml": "{",
    ".swamp/pulled-extensions/@acme/x/manifest.yaml": "version: 2026.01.01.1\nrepository: https://git.example/x\n",
  });
  const { stdout, stderr } = await box.run([
    "issue",
    "security",
    "-t",
    "Two\nlines",
    "-b",
    "- a\n\n- b",
    "-x",
    "@acme/x",
  ]);
  assert.match(
    stdout,
    /^# Two lines\n\n- a\n\n- b\n[^]*@acme\/x 2026.01.01.1\n- Repository: https:\/\/git.example\/x\n$/,
  );
  assert.match(stderr, /in private/);
  const { markdown } = await box.ok("issue bug -t T -b B", { cwd: ".." });
  assert.ok([(await box.ok("version")).version, PLATFORM].every((fact) => markdown.includes(fact)), markdown);
  assert.match((await box.fails("issue feature -t T")).error, /--body/);
  assert.match((await box.fails("issue bug -t T -b B -x @acme/y")).error, /@acme\/y is not installed/);
  assert.match((await box.fails("issue ripple 3 --body B")).error, /issue ripple is out of scope/);
});

Deno.test("what belongs to the other implementation's server is refused as out of scope", async () => {
  using box = new Sandbox();
  for (const line of ["serve daemon enable", "serve reload", "worker token create", "model search --server x"]) {
    const { code, stderr } = await box.run(line);
    assert.deepEqual([code, /out of scope/.test(stderr)], [1, true], line);
  }
  assert.doesNotMatch((await box.run("serve --help")).stdout, /daemon|COMMAND/);
});

// The ways to install: from a release on a server, and through npm.
import assert from "node:assert/strict";
import { PROJECT, Sandbox } from "./support/sandbox.ts";
import { serveFiles } from "./support/servers.ts";

const PLATFORM = `${Deno.build.os}-${Deno.build.arch}`;
const ASSET = `swamp-${PLATFORM}`;
/** The user's own, so that Deno is downloaded once. */
const USERS_NPM = {
  npm_config_cache: Deno.env.get("npm_config_cache") ?? `${Deno.env.get("HOME")}/.npm`,
  npm_config_userconfig: `${Deno.env.get("HOME")}/.npmrc`,
};

Deno.test("a release installs through curl and sh, and swamp update takes it", async () => {
  using box = new Sandbox({ "other/uname": "#!/bin/sh\necho Plan9\n" }, { bare: true });
  const files = {};
  await using server = serveFiles(files);
  const built = await box.task("release", ["--url", server.url, "--out", box.path("out"), PLATFORM], USERS_NPM);
  assert.equal(built.code, 0, built.stderr);
  assert.deepEqual(box.files("out"), ["SHA256SUMS", "install.sh", "latest.json", ASSET].map((name) => `out/${name}`));
  for (const path of box.files("out")) files[path.slice(3)] = Deno.readFileSync(box.path(path));
  const feed = JSON.parse(box.read("out/latest.json"));

  const HOME = box.path("it's é");
  const swamp = `${HOME}/.local/bin/swamp`;
  const install = (before = "") => box.shell(`${before} curl -fsSL ${server.url}/install.sh | sh`, { env: { HOME } });
  const installed = await install();
  assert.equal(installed.code, 0, installed.stderr);
  assert.ok(installed.stdout.includes(`Installed swamp ${feed.version} as ${swamp}\nAdd `), installed.stdout);

  const update = async () =>
    (await box.spawn(swamp, ["update", "--json"], { env: { SWAMP_RELEASE_URL: server.url } }).done).out.status;
  assert.equal(await update(), "up_to_date");
  files["/latest.json"] = JSON.stringify({ ...feed, version: "29990101.000000.0" });
  assert.equal(await update(), "updated");

  files[`/${ASSET}`] = "#!/bin/sh\n";
  for (
    const [before, reason] of [["", /checksum .* should be/], ["chmod +x other/*; PATH=other:$PATH;", /for plan9-/]]
  ) {
    const { code, stderr } = await install(before);
    assert.equal(code, 1);
    assert.match(stderr, reason);
  }
  assert.deepEqual(Array.from(Deno.readDirSync(`${HOME}/.local/bin`), ({ name }) => name), ["swamp"]);
  assert.equal((await box.spawn(swamp, ["version", "--json"]).done).out.version, feed.version);
});

Deno.test("installed by npm with scripts off, it runs the demo and is a library", async () => {
  const PACKAGE = "node_modules/@swamp/swamp";
  using box = new Sandbox({ "package.json": "{}", "../from-git/package.json": "{}" }, { bare: true });
  const feed = { version: "29990101.000000.0", assets: { [PLATFORM]: { url: "", sha256: "" } } };
  await using server = serveFiles({ "/latest.json": JSON.stringify(feed) });
  const PATH = `${box.path("node_modules/.bin")}:${Deno.env.get("PATH")}`;
  const env = { ...USERS_NPM, PROJECT, PATH, SWAMP_RELEASE_URL: server.url };
  const sh = async (line) => {
    const { code, stdout, stderr } = await box.shell(line, { env });
    assert.equal(code, 0, `${line}\n${stdout}${stderr}`);
    return stdout;
  };
  const install = "npm install --ignore-scripts --prefer-offline --no-audit";
  await sh(`${install} "./$(npm pack --ignore-scripts "$PROJECT")"`);
  await sh(`git init -q ../source && cd ../source && git --work-tree="$PROJECT" add -A &&
    git -c user.name=test -c user.email=test@example.com commit -qm All &&
    cd ../from-git && ${install} "git+file://${box.root}/source" && test -x node_modules/.bin/swamp`);
  // The same files from a tarball and from git, so that one build speaks for both.
  await sh("diff -r -x .package-lock.json node_modules ../from-git/node_modules");

  const [first, second] = await Promise.all([sh("swamp version"), sh("swamp version")]);
  assert.match(first, /^swamp \d{8}\.\d{6}\.0\n$/);
  assert.equal(second, first);
  box.write({ "deno.json": JSON.stringify({ links: [PACKAGE], nodeModulesDir: "none" }) });
  assert.match(await sh(`deno run -A ${PACKAGE}/scripts/demo.ts`), /audit succeeded/);
  assert.match(await sh("! swamp update 2>&1"), /comes from npm/);
  assert.match(await sh(`cp -R ${PACKAGE}/examples/library . && deno test -A --no-check library`), /ok \| 2 passed/);
});

Deno.test("npm and CI name the same Deno", () => {
  const { deno } = JSON.parse(Deno.readTextFileSync(`${PROJECT}/package.json`)).optionalDependencies;
  assert.ok(Deno.readTextFileSync(`${PROJECT}/.ci/run`).includes(`DENO_VERSION=${deno}\n`));
});

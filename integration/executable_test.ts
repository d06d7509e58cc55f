// The one file: where it runs, how it unpacks, and what it keeps to itself.
import assert from "node:assert/strict";
import { computing, definition } from "./support/fixtures.ts";
import { CACHE, EXECUTABLE, Sandbox } from "./support/sandbox.ts";
import { serveFiles } from "./support/servers.ts";

const VERSION = /^\d{8}\.\d{6}\.\d+(-.+)?$/;

/** A folder with the few programs that the first start needs, and so with neither Deno nor Node. */
async function barePath(box) {
  const programs = "sh tail head gzip tar mktemp mkdir mv rm ln readlink sleep sync id";
  await box.shell(`mkdir ../bin && for name in ${programs}; do ln -s "$(command -v $name)" ../bin/; done`);
  return `${box.root}/bin`;
}

Deno.test("with no environment, no Deno and no network, it unpacks, bundles a model and runs it", async () => {
  using box = new Sandbox(computing("m", "6 * 7"));
  await using registry = serveFiles({});
  const env = [`PATH=${await barePath(box)}`, `TMPDIR=${box.root}`, `NPM_CONFIG_REGISTRY=${registry.url}`];
  const run = await box.spawn("env", ["-i", ...env, EXECUTABLE, ..."model method run m run --json".split(" ")]).done;
  assert.equal(run.stderr, "");
  assert.equal(run.out.dataArtifacts[0].attributes.value, 42);
  assert.deepEqual(registry.requests, []);
});

Deno.test("twenty copies start at once on an empty cache, through a symlink in an awkward folder", async () => {
  using box = new Sandbox({ "../it's é/.keep": "" });
  const link = `${box.root}/it's é/other name`;
  Deno.symlinkSync(EXECUTABLE, link);
  const options = { env: { XDG_CACHE_HOME: `${box.root}/a cache` } };
  const version = () => box.spawn(link, ["version", "--json"], options).done;
  for (const { code, stderr, out } of await Promise.all(Array.from({ length: 20 }, version))) {
    assert.deepEqual([code, stderr], [0, ""]);
    assert.match(out.version, VERSION);
  }
  const unpacked = Array.from(Deno.readDirSync(`${box.root}/a cache/swamp`), ({ name }) => name);
  assert.deepEqual(unpacked.map((name) => /^[0-9a-f]{16}$/.test(name)), [true, true]);

  for (const path of box.files("../a cache/swamp").filter((path) => path.endsWith("/main.js"))) {
    Deno.removeSync(box.path(path));
  }
  assert.match((await version()).out.version, VERSION);
});

Deno.test("a copy that was cut short says so", async () => {
  using box = new Sandbox();
  const { code, stderr } = await box.shell(`head -c 100000 "$(command -v swamp)" > cut && sh cut version`, {
    env: { XDG_CACHE_HOME: `${box.root}/cache` },
  });
  assert.equal(code, 1);
  assert.match(stderr, /cannot unpack itself.* is whole/);
});

Deno.test("broken project files in the user's folder do not hinder its start", async () => {
  using box = new Sandbox({ "deno.json": "{", "package.json": "{", "deno.lock": "{", "tsconfig.json": "{" });
  assert.equal((await box.ok("model create command/shell sh")).name, "sh");
});

Deno.test("a command sees the user's environment, and nothing of the launcher's", async () => {
  using box = new Sandbox(definition("command/shell", "sh"));
  // Without Node, for which Deno would offer a stand-in.
  const given = [`PATH=${await barePath(box)}`, `HOME=${box.home}`, `XDG_CACHE_HOME=${CACHE}`, "MINE=a b"];
  const variables = (text) => text.trim().split("\n").filter((line) => !/^(_|PWD|OLDPWD|SHLVL)=/.test(line)).sort();
  for (const extra of [[], ["DENO_NO_UPDATE_CHECK=mine", "DENO_DISABLE_NODE_SHIM=1", "NODE_OPTIONS=-r ./gone.js"]]) {
    const line = "model method run sh execute --input run=/usr/bin/env --json".split(" ");
    const { child, done } = box.spawn("env", ["-i", ...given, ...extra, EXECUTABLE, ...line]);
    assert.deepEqual(
      variables((await done).out.dataArtifacts[0].attributes.stdout),
      [...given, ...extra, `SWAMP_LOCK_HOLDER_PID=${child.pid}`].sort(),
    );
  }
});

Deno.test("the options of the user's Node do not reach an extension's runtime", async () => {
  using box = new Sandbox(computing("m", "join(process.env.NODE_OPTIONS)", 'import { join } from "node:path";'));
  assert.equal(await box.value("m", { env: { NODE_OPTIONS: "--require gone" } }), "--require gone");
});

Deno.test("a cache whose runtime may not be run, or a folder whose name cannot be handled, is named", async () => {
  using box = new Sandbox({}, { bare: true });
  const env = { XDG_CACHE_HOME: `${box.root}/cache` };
  const locked = await box.shell('swamp version && chmod a-x "$XDG_CACHE_HOME"/swamp/*/deno && swamp version', { env });
  assert.match(locked.stderr, /^error: swamp may not run programs in .*XDG_CACHE_HOME/);
  for (const [name, reason] of [["a\\\\b", /backslash/], ["caf\\351", /UTF-8/]]) {
    const { code, err } = await box.shell(
      `d=$(printf '${name}'); mkdir "$d" || exit 9; (cd "$d" && swamp repo init --json); s=$?; rmdir "$d"; exit $s`,
    );
    // macOS refuses such a name itself.
    if (code !== 9) assert.match(err.error, reason);
  }
  assert.deepEqual(box.files(), []);
});

Deno.test("a reader that leaves early causes no error", async () => {
  using box = new Sandbox();
  const { stdout, stderr } = await box.shell("swamp help | head -1");
  assert.deepEqual([stdout, stderr], ["{\n", ""]);
});

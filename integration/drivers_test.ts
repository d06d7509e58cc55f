// The docker driver on real containers, and driver extensions.
import assert from "node:assert/strict";
import { join } from "pathe";
import { containerConfig, HAS_CONTAINERS, setUpContainers } from "./support/containers.ts";
import { computing, definition, modelFile, vaultFile } from "./support/fixtures.ts";
import { EXECUTABLE, Sandbox, until } from "./support/sandbox.ts";

const using = (driver, config) => `driver: "${driver}"\ndriverConfig: ${JSON.stringify(config)}\n`;
const docker = (more?) => using("docker", containerConfig(more));
const SECRET = "${{ vault.get('main', 'TOKEN') }}";
const METHODS = {
  count: `async (args, context) => {
    console.log("counting");
    await context.createFileWriter("text", "note").writeText("žluť 🦆");
    const before = await context.readResource("main");
    return save(context, { runs: (before?.runs ?? 0) + 1, in: context.repoDir, secret: Deno.env.get("TOKEN").length });
  }`,
  fail: `async () => { throw new Error("no luck with " + Deno.env.get("TOKEN")); }`,
  wait: `async () => { console.log("waiting"); await new Promise((end) => setTimeout(end, 1e6)); }`,
};

Deno.test({
  name: `the docker driver${HAS_CONTAINERS ? "" : " (skipped: it needs podman, runc and busybox)"}`,
  ignore: !HAS_CONTAINERS,
  async fn(t) {
    using s = new Sandbox({
      "extensions/models/box.ts": modelFile("@test/box", METHODS),
      ...definition("@test/box", "box", docker({ env: { TOKEN: SECRET } })),
      ...definition("@test/box", "lost", docker({ image: "localhost/absent:1" })),
      ...definition("command/shell", "hasty", docker({ timeout: 2500 })),
      ...definition(
        "command/shell",
        "sh",
        `${docker()}methods:\n  execute:\n    arguments:\n      run: echo "$(pwd) ${SECRET} $HOST_ONLY"; exit 3\n` +
          "      workingDir: /tmp\n      ignoreExitCode: true\n",
      ),
      ...vaultFile("main"),
    });
    const TMPDIR = join(s.root, "tmp");
    Deno.mkdirSync(TMPDIR);
    const options = { env: { TMPDIR, HOST_ONLY: "leaked" } };
    await Promise.all([setUpContainers(s), s.ok("vault put main TOKEN=s3cret-value")]);
    const assertNothingLeft = async () => {
      const { code, stdout } = await s.shell("./podman.sh ps --all --quiet");
      assert.deepEqual([code, stdout, Array.from(Deno.readDirSync(TMPDIR))], [0, "", []]);
    };

    await t.step("runs a command, with the results of raw", async () => {
      const { attributes } = (await s.ok("model method run sh execute", options)).dataArtifacts[0];
      assert.deepEqual([attributes.exitCode, attributes.stdout.trim()], [3, "/tmp ***"]);
    });
    await t.step("runs a bundle, which reads its model's state", async () => {
      await s.ok("model method run box count", options);
      const { attributes } = (await s.ok("model method run box count", options)).dataArtifacts[0];
      assert.deepEqual(attributes, { runs: 2, in: "/swamp", secret: 12 });
      assert.equal((await s.ok("data get box note")).content, "žluť 🦆");
      assert.match((await s.fails("model method run box fail", options)).error, /exit code 2:\s+no luck with \*\*\*/);
    });
    await t.step("shows no secret in an argument", () => {
      assert.match(s.read("podman.log"), /-e TOKEN --pull/);
      assert.doesNotMatch(s.read("podman.log"), /s3cret/);
    });
    await t.step("leaves nothing after a missing image or a timeout", async () => {
      assert.match((await s.fails("model method run lost count", options)).error, /localhost\/absent:1/);
      const late = await s.fails(["model", "method", "run", "hasty", "execute", "--input", "run=sleep 600"], options);
      assert.match(late.error, /timed out after 2500 ms/);
      await assertNothingLeft();
    });
    await t.step("leaves nothing after Ctrl-C", async () => {
      const script = `exec "${EXECUTABLE}" model method run box wait >said 2>&1`;
      const { child, done } = s.spawn("/bin/sh", ["-c", script], options);
      await until(() => s.exists("said") && s.read("said").includes("waiting"), "the method");
      child.kill("SIGINT");
      assert.equal((await done).code, 1);
      await assertNothingLeft();
    });
  },
});

Deno.test("a missing container program is named, and leaves no folder", async () => {
  using s = new Sandbox({
    ...computing("one", "1"),
    ".swamp.yaml": "defaultDriver: docker\ndefaultDriverConfig: { image: any, command: ./absent }\n",
    "tmp/.keep": "",
  });
  const { error } = await s.fails("model method run one run", { env: { TMPDIR: s.path("tmp") } });
  assert.match(error, /Cannot start the container program \.\/absent/);
  assert.deepEqual(Array.from(Deno.readDirSync(s.path("tmp")), ({ name }) => name), [".keep"]);
});

Deno.test("a short secret, and a value made from one, reach the container by name", async () => {
  const env = { SHORT: "${{ vault.get('main', 'PIN') }}", PART: "${{ vault.get('main', 'TOKEN').substring(1) }}" };
  const args = { run: "true", env: { UPPER: "a ${{ vault.get('main', 'TOKEN').upperAscii() }}", PLAIN: "seen" } };
  const rest = using("docker", { image: "any", command: "./program", env }) +
    `methods: ${JSON.stringify({ execute: { arguments: args } })}\n`;
  using s = new Sandbox({
    ...definition("command/shell", "sh", rest),
    ...vaultFile("main"),
    program: `#!/bin/sh\necho "$*" >arguments; echo "$SHORT $PART $UPPER" >variables\n`,
  });
  Deno.chmodSync(s.path("program"), 0o755);
  for (const pair of ["PIN=zq", "TOKEN=s3cret"]) await s.ok(`vault put main ${pair}`);
  await s.ok("model method run sh execute");
  assert.match(s.read("arguments"), / -e SHORT -e PART -e UPPER -e PLAIN=seen any sh -c true$/m);
  assert.equal(s.read("variables"), "zq 3cret a S3CRET\n");
});

Deno.test("a driver extension gets a bundle that stands alone, built only for it and once", async () => {
  using s = new Sandbox({
    ...computing("one", "1"),
    ...definition("@test/one", "far", using("@test/far", { zone: "north" })),
    ...definition("@test/one", "bad", using("@test/far", { zone: 7 })),
    "extensions/drivers/far.ts": `import { z } from "npm:zod@4";
      const note = (text) => Deno.writeTextFile("calls", text + " ", { append: true });
      export const driver = {
        type: "@test/far", name: "Far", description: "Elsewhere", configSchema: z.object({ zone: z.string() }),
        createDriver: ({ zone }) => ({
          type: "@test/far", initialize: () => note("initialize"), shutdown: () => note("shutdown"),
          async execute({ bundle }) {
            await Deno.writeFile("shipped.js", bundle);
            const output = { kind: "pending", type: "resource", specName: "invented", name: "out" };
            return { status: "success", outputs: [{ ...output, content: new TextEncoder().encode(zone) }] };
          },
        }),
      };`,
  });
  const built = () =>
    s.files(".swamp").filter((path) => /standalone-/.test(path)).map((path) => Deno.statSync(s.path(path)).ino);
  await s.value("one");
  assert.deepEqual([built(), s.exists(".swamp/driver-bundles")], [[], false]);
  assert.equal((await s.ok("model method run far run")).dataArtifacts[0].attributes.stdout, "north");
  assert.equal(s.read("calls"), "initialize shutdown ");
  const first = built();
  await s.ok("model method run far run");
  assert.deepEqual([first.length, built()], [1, first]);

  s.write({ "alone.js": `console.log((await import("./shipped.js")).model.type);` });
  const alone = await s.spawn(Deno.execPath(), ["run", "--no-remote", "--no-npm", "--allow-read", "alone.js"]).done;
  assert.equal(alone.stdout, "@test/one\n", alone.stderr);
  assert.match((await s.fails("model method run bad run")).error, /Invalid driverConfig for @test\/far[^]*zone/);
  assert.match(
    (await s.fails("model method run one run --driver near")).error,
    /"near". Known: .*sandbox, .*@test\/far/,
  );
});

Deno.test("an argument that JSON cannot hold is named, and no container starts", async () => {
  const model = modelFile("@test/rich", { run: "() => ({})" }, {
    more: "globalArguments: z.object({ big: z.coerce.bigint().optional() }),",
  }).replace(
    "arguments: z.looseObject({})",
    "arguments: z.object({ at: z.coerce.date().optional(), keep: z.string().transform((s) => [new Set(s)]).optional() })",
  );
  const driver = using("docker", { image: "any", command: "./absent" });
  for (const parser of ["raw", "sandbox"]) {
    using s = new Sandbox({
      ".swamp.yaml": `defaultDriver: ${parser}\n`,
      "extensions/models/rich.ts": model,
      ...definition("@test/rich", "rich", driver),
      ...definition("@test/rich", "big", `${driver}globalArguments: { big: "5" }\n`),
    });
    const errorOf = async (words) => (await s.fails(`model method run ${words}`)).error;
    assert.match(await errorOf("rich run --input at=2026-01-01 --input keep=a"), /^(?![^]*Date)[^]*keep\[0\] \(Set\)/);
    assert.match(await errorOf("big run"), /big \(BigInt\)/);
    assert.match(await errorOf("rich run"), /Cannot start the container program/);
  }
});

Deno.test("a container is not started for a blank script, and its colours stay out of an error", async () => {
  const driver = using("docker", { image: "any", command: "./program" });
  using s = new Sandbox({
    ...computing("one", "1"),
    ...definition("@test/one", "far", driver),
    ...definition("command/shell", "sh", driver),
    program: "#!/bin/sh\ntouch started; printf '\\033[1m\\033[31merror\\033[0m: no luck\\n' >&2; exit 1\n",
  });
  Deno.chmodSync(s.path("program"), 0o755);
  assert.match((await s.fails(["model", "method", "run", "sh", "execute", "--input", "run=  "])).error, /run is blank/);
  assert.ok(!s.exists("started"));
  for (const words of ["far run", "sh execute --input run=true"]) {
    assert.match((await s.fails(`model method run ${words}`)).error, /:\nerror: no luck/);
  }
});

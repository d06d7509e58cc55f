// A full disk, a read-only repository, an output that closes, no home, and an awkward path.
import assert from "node:assert/strict";
import { computing, definition, vaultFile } from "./support/fixtures.ts";
import { EXECUTABLE, type RunOptions, Sandbox } from "./support/sandbox.ts";
import { after, shell, workflow, x } from "./support/workflows.ts";

const IS_ROOT = Deno.uid() === 0;
/** No account has this number, so there is no home to fall back on either, as in many containers. */
const STRANGER = IS_ROOT ? ["setpriv", "--reuid=54321", "--regid=54321", "--clear-groups"] : [];

const FILES = {
  ...computing("m", "answer", 'import { answer } from "./_lib/é x.ts";'),
  "extensions/models/_lib/é x.ts": "export const answer = 42;",
  ...definition("command/shell", "sh"),
  ...vaultFile("v"),
  ...workflow("w", [
    { name: "a", task: { type: "model_method", modelIdOrName: "m", methodName: "run" } },
    shell("b", `seq 20000; test ${x("vault.get(v, K)")} = hunter2`, after("a")),
  ]),
};
const WRITES = ["vault put v K=hunter2 --force", "workflow run w", "model method run m run --driver sandbox"];
const READS = [
  "model type describe @test/m",
  "data get m main",
  "data query true",
  "data verify",
  "workflow validate w",
  "workflow history get w",
  "run history",
  "vault list-keys v",
];

async function allWork(box: Sandbox, lines: string[], options?: RunOptions): Promise<void> {
  for (const line of lines) {
    const { code, stderr } = await box.run(`${line} --json`, options);
    assert.deepEqual([line, stderr, code], [line, "", 0]);
  }
}

/** Once `unset` is given, commands run without those variables and without root's rights. */
class Humble extends Sandbox {
  unset?: string[];

  override spawn(...[program, args, options]: Parameters<Sandbox["spawn"]>) {
    if (!this.unset) return super.spawn(program, args, options);
    const without = [...this.unset, "DENO_DIR", "XDG_CACHE_HOME"].flatMap((name) => ["-u", name]);
    // The project may lie where only its owner can look.
    const own = program === EXECUTABLE ? `${this.root}/swamp` : program;
    return super.spawn("env", [...without, `TMPDIR=${this.root}/tmp`, ...STRANGER, own, ...args], options);
  }

  async stepDown(unset: string[]): Promise<void> {
    const { code } = await this.shell(`cp "${EXECUTABLE}" .. && mkdir ../tmp && chmod -R a+rwX ..`);
    assert.equal(code, 0);
    this.unset = unset;
  }
}

Deno.test("all works in a path with spaces, accents and signs", async () => {
  const cwd = "../l'été de Zoë #1 100% [a]";
  using box = new Sandbox(Object.fromEntries(Object.entries(FILES).map(([path, text]) => [`${cwd}/${path}`, text])));
  box.write({ [`${cwd}/.swamp.yaml`]: "repoVersion: 1\n", [`${cwd}/tmp é/.keep`]: "" });
  await allWork(box, [...WRITES, ...READS], { cwd, env: { TMPDIR: box.path(`${cwd}/tmp é`) } });
  assert.equal(await box.value("m", { cwd }), 42);
});

Deno.test("all works without a home, or with one that does not exist", async () => {
  using box = new Humble(FILES);
  await box.stepDown(["HOME"]);
  await allWork(box, [...WRITES, "repo upgrade"]);
  box.unset = [];
  box.write({ "extensions/models/_lib/é x.ts": "export const answer = 43;" });
  assert.equal(await box.value("m", { env: { HOME: "/nonexistent" } }), 43);
});

Deno.test("a read-only repository can be read, with any cache, and a write says what is wrong", async () => {
  using box = new Humble(FILES);
  await allWork(box, WRITES);
  await box.stepDown([]);
  const chmod = (mode: string) => new Deno.Command("chmod", { args: ["-R", mode, box.repo] }).output();
  try {
    await chmod("a-w");
    await allWork(box, READS);
    for (const line of WRITES) assert.match((await box.fails(line)).error, /^Cannot write \/.*\.swamp\/.*permissions/);
    await chmod("u+w");
    Deno.removeSync(box.path(".swamp/bundles"), { recursive: true });
    await chmod("a-w");
    await allWork(box, [READS[0]]);
    await chmod("u+w");
    box.write({ ".swamp.yaml": "defaultDriver: sandbox\n" });
    await chmod("a-w");
    await allWork(box, [READS[0]]);
    assert.deepEqual(box.files("../tmp"), []);
  } finally {
    await chmod("u+w");
  }
});

Deno.test("a full disk fails writes cleanly wherever it fills, and harms nothing", async (test) => {
  using box = new Sandbox();
  const isMounted = (await box.shell("mount -t tmpfs -o size=16m swamp-test .")).code === 0;
  if (!isMounted) {
    return void await test.step({ name: "skipped: a tmpfs cannot be mounted here", ignore: true, fn() {} });
  }
  try {
    box.write({ ".swamp.yaml": "repoVersion: 1\n", ...FILES });
    await allWork(box, WRITES.slice(0, 2));
    const leave = (pages: number) => box.shell(`cat /dev/zero >> filler; truncate -s -${pages * 4096} filler`);
    await leave(0);
    await allWork(box, READS);
    assert.match((await box.fails("vault put v K=lost --force")).error, /No space left.*Free some/);
    for (const pages of [0, 1, 2, 3, 5, 7, 9, 12, 16, 20, 30]) {
      await leave(pages);
      const { code, stdout, stderr } = await box.run("workflow run w --json");
      assert.equal(code, 1);
      assert.match(stdout + stderr, /No space left/);
      assert.doesNotMatch(stderr, /"stack"|Uncaught/);
    }
    await leave(0);
    box.write({ "extensions/models/_lib/é x.ts": "export const answer = 43;" });
    await leave(0);
    await allWork(box, [READS[0], "data verify"]);
    Deno.removeSync(box.path("filler"));
    await allWork(box, ["workflow run w", "data verify"], { env: { SWAMP_LOCK_TIMEOUT_MS: "1" } });
    assert.equal((await box.ok("data get m main")).content.value, 43);
  } finally {
    await box.shell(`umount "${box.repo}"`, { cwd: ".." });
  }
});

Deno.test("a limit on the size of files fails the run, and spares what was stored", async () => {
  using box = new Sandbox(FILES);
  await box.ok("model method run sh execute --input run=true");
  const { code, err } = await box.shell(
    "trap '' XFSZ; ulimit -f 16; swamp model method run sh execute --input 'run=seq 9999' --json",
  );
  assert.equal(code, 1);
  assert.match(err.error, /^Cannot write \/.*: File too large/);
  assert.deepEqual([(await box.ok("data get sh result")).version, (await box.ok("data verify")).problems], [1, []]);
});

Deno.test("a low limit on open files slows the flush, and fails no run", async () => {
  const steps = Array.from({ length: 20 }, (_, n) => shell(`s${n}`, "sleep 0.1"));
  using box = new Sandbox({ ...definition("command/shell", "sh"), ...workflow("wide", steps) });
  for (const [limit, line] of [[44, "model method run sh execute --input run=true"], [64, "workflow run wide"]]) {
    const { code, stderr } = await box.shell(`ulimit -n ${limit} && swamp ${line} --json`);
    assert.deepEqual([line, stderr, code], [line, "", 0]);
  }
});

Deno.test("a run goes on when its output closes, and only a lost result is an error", async () => {
  using box = new Sandbox(FILES);
  await box.ok(WRITES[0]);
  const piped = await box.shell("{ swamp workflow run w; echo $? > code; } | head -1");
  assert.deepEqual([piped.stdout.split("\n").length, piped.stderr, box.read("code")], [2, "", "0\n"]);
  assert.equal((await box.shell("swamp workflow run w >&- 2>&-")).code, 0);
  if (!box.exists("/dev/full")) return;
  const full = await box.shell("swamp workflow run w > /dev/full");
  assert.equal(full.code, 1);
  assert.match(full.stderr, /^error: Cannot write to stdout \(ENOSPC\)/);
  const { results } = await box.ok("workflow history search w");
  assert.deepEqual(results.map(({ status }) => status), ["succeeded", "succeeded", "succeeded"]);
});

Deno.test("a large result is whole on a pipe that another process has made non-blocking", async () => {
  using box = new Sandbox(definition("command/shell", "sh"));
  const unblock = `perl -MFcntl -e 'fcntl(STDOUT, F_SETFL, O_NONBLOCK) or die; exec @ARGV'`;
  const run = `swamp model method run sh execute --input 'run=seq 40000' --json`;
  const slowly = "sleep 0.5; dd bs=3000 count=20 2>/dev/null; sleep 0.2; head -c 2000000";
  const { out } = await box.shell(`${unblock} ${run} | { ${slowly}; }`);
  assert.equal(out.dataArtifacts[0].attributes.stdout, Array.from({ length: 40000 }, (_, n) => n + 1).join("\n"));
});

Deno.test("lines are whole on a small non-blocking socket, which may take part of one", async () => {
  using box = new Sandbox({
    ...definition("command/shell", "sh"),
    "small.pl": `use Socket; use Fcntl;
      socketpair(R, W, AF_UNIX, SOCK_STREAM, 0) && setsockopt(W, SOL_SOCKET, SO_SNDBUF, 2048) or die;
      if (!fork) { fcntl(W, F_SETFL, O_NONBLOCK) && open(STDOUT, ">&W") or die; exec @ARGV }
      close W;
      for (1..500) { sysread(R, $_, 1500) or last; print; select(undef, undef, undef, 0.003) }`,
  });
  const script = `for n in $(seq 30); do printf "<$n:%03000d>\\n" 0; sleep 0.003; done`;
  const { stdout } = await box.shell(`perl small.pl swamp model method run sh execute --input 'run=${script}'`);
  const starts = stdout.match(/<\d+:0+>?/g).slice(0, 30);
  assert.deepEqual(starts, Array.from({ length: 30 }, (_, n) => `<${n + 1}:${"0".repeat(3000)}>`));
});

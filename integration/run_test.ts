// A method's run from the outside: its data, its record, its lock, and every way that it can end.
import assert from "node:assert/strict";
import { computing, definition, modelFile } from "./support/fixtures.ts";
import { EXECUTABLE, NO_REGISTRY, Sandbox, until } from "./support/sandbox.ts";

const shell = (script, ...more) => ["model", "method", "run", "sh", "execute", "--input", `run=${script}`, ...more];
const withShell = (files = {}) => new Sandbox({ ...definition("command/shell", "sh"), ...files });
const leftovers = (box) => box.files().filter((path) => /\.(lock|tmp)$/.test(path));
const isRunning = async (box, pid) => /^\s*[^Z\s]/.test((await box.shell(`ps -o stat= -p ${pid}`)).stdout);

/** Starts a run whose command has a child that sleeps, and gives that child's pid too. */
async function sleeping(box, ...more) {
  const run = box.spawn(EXECUTABLE, shell("sleep 100 & echo $! > tmp; mv tmp pid; wait", "--json", ...more));
  await until(() => box.exists("pid"), "the command's start");
  return { ...run, pid: Number(box.read("pid")) };
}

Deno.test("each run is a new version, with its record and its log", async () => {
  using box = withShell();
  const first = await box.ok(shell("echo one; echo warn >&2"));
  await box.ok(shell("echo two"));
  const latest = await box.ok("data get sh result");
  assert.deepEqual([latest.version, latest.content.stdout], [2, "two"]);
  assert.equal((await box.ok(`model output data ${first.outputId.slice(0, 8)} --field stdout`)).data, "one");
  assert.match(box.read(first.logFile), /\[INF\] .*: one\n/);
  assert.match(box.read(first.logFile), /\[WRN\] .*: warn\n/);
  assert.deepEqual((await box.ok("model output search")).results.map(({ status }) => status), [
    "succeeded",
    "succeeded",
  ]);
});

const MISTAKES = [
  ["model method run shh execute", "model_not_found", /"?shh.*\bsh\b/s],
  ["model method run sh exec", "unknown_method", /exec.*execute/s],
  ["model method run sh execute --input rum=true", "validation_failed", /rum.*run/s],
  ["model method run sh execute --inptu run=true", "invalid_usage", /--inptu.*--input/s],
  ["model method run sh execute", "method_execution_failed", /run: is required.*--input/s],
  ['model method run sh execute --input {"run":"true","env":{"A=B":"c"}}', "method_execution_failed", /env: "A=B"/],
  ["model method run broken execute", "model_not_found", /broken\.yaml:2:\d+/],
  ["model method run sh execute --input-file models/broken.yaml", "invalid_file", /broken\.yaml:2:\d+/],
  ["model method run throws run", "method_execution_failed", /^no luck$/],
];

Deno.test("each mistake is named, and leaves no lock and no half-written file", async () => {
  using box = withShell({
    "models/broken.yaml": "name: broken\nrun: a: b\n",
    ...computing("throws", 'context.createFileWriter("text", "half").writeLine("a").then(() => { throw "no luck"; })'),
  });
  for (const [line, code, message] of MISTAKES) {
    const error = await box.fails(line);
    assert.equal(error.code, code, line);
    assert.match(error.error, message);
    const human = await box.run(line);
    assert.match(human.stderr, /^error: .*\n(.*\n)*.*\S\n$/m, `${line} gives a next step`);
    assert.doesNotMatch(human.stderr, /^\s+at /m);
  }
  assert.deepEqual(leftovers(box), []);
  assert.deepEqual(box.files(".swamp/data").filter((path) => !path.includes("/report-")), []);
});

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  Deno.test(`${signal} cancels the run and all that it started`, async () => {
    using box = withShell();
    const { child, done, pid } = await sleeping(box, "--input", "ignoreExitCode=true");
    child.kill(signal);
    const { code, err, stdout } = await done;
    assert.deepEqual([code, err.code, stdout], [1, "cancelled", ""]);
    assert.match(err.error, new RegExp(signal));
    assert.equal((await box.ok("model output get sh")).status, "cancelled");
    assert.equal(await isRunning(box, pid), false);
    assert.deepEqual(leftovers(box), []);
  });
}

Deno.test("a failed fetch keeps its message, and tells its cause beside it", async () => {
  using box = new Sandbox(computing("m", `fetch("${NO_REGISTRY}/thing")`));
  const { error, cause, logFile } = await box.fails("model method run m run");
  assert.equal(error, "fetch failed");
  for (const text of [cause, box.read(logFile), (await box.run("model method run m run")).stderr]) {
    assert.match(text, /\/thing.*refused/);
  }
});

Deno.test("a long command may remove the folder that swamp was started in, and leave a job running", async () => {
  using box = withShell({ "build/.keep": "" });
  const script = `cd ..; rm -r build; (sleep 1.5; touch later) >/dev/null 2>&1 & sleep 0.6`;
  await box.ok(shell(script), { cwd: "build" });
  await until(() => box.exists("later"), "the job in the background");
});

Deno.test("--timeout cancels the run", async () => {
  using box = withShell();
  assert.match((await box.fails(shell("sleep 100", "--timeout", "1"))).error, /timeout of 1s/);
});

Deno.test("a second Ctrl-C ends a method that ignores the first, and frees its lock", async () => {
  const deaf = `new Promise(() => { Deno.writeTextFileSync("started", ""); setInterval(() => {}, 99);
    context.signal.onabort = () => Deno.writeTextFileSync("heard", ""); })`;
  using box = new Sandbox(computing("m", deaf));
  const { child, done } = box.spawn(EXECUTABLE, ["model", "method", "run", "m", "run"]);
  for (const file of ["started", "heard"]) {
    await until(() => box.exists(file), file);
    child.kill("SIGINT");
  }
  assert.equal((await done).code, 130);
  assert.equal((await box.ok("model output get m")).status, "cancelled");
  assert.deepEqual(leftovers(box), []);
});

Deno.test("a running model makes its next run wait, no other; model cancel stops it", async () => {
  using box = withShell(definition("command/shell", "other"));
  const { child, done, pid } = await sleeping(box);
  const waited = await box.fails(shell("true"), { code: 75, env: { SWAMP_LOCK_TIMEOUT_MS: "100" } });
  assert.equal(waited.code, "lock_timeout");
  assert.match(waited.error, new RegExp(`pid ${child.pid}`));
  await box.ok("model method run other execute --input run=true");
  assert.match((await box.fails("model cancel other")).error, /other/);

  const cancelled = await box.ok("model cancel sh --reason enough");
  assert.deepEqual([cancelled.status, cancelled.reason], ["cancelled", "enough"]);
  assert.equal((await done).err.code, "cancelled");
  assert.equal(await isRunning(box, pid), false);
});

Deno.test("after kill -9 the next run neither waits nor fails", async () => {
  using box = withShell();
  const { child, done, pid } = await sleeping(box);
  child.kill("SIGKILL");
  await done;
  Deno.kill(pid, "SIGKILL");
  await box.ok(shell("true"), { env: { SWAMP_LOCK_TIMEOUT_MS: "1" } });
  assert.deepEqual(await box.ok("model cancel --all"), { cancelled: [] });
});

Deno.test("simultaneous first runs agree on one model, and each gets a version of its own", async () => {
  using box = new Sandbox();
  const runs = await Promise.all(
    [1, 2, 3, 4, 5, 6].map((n) =>
      box.ok(["model", "@command/shell", "method", "run", "execute", "new", `--input=run=echo ${n}`])
    ),
  );
  assert.equal(new Set(runs.map(({ modelId }) => modelId)).size, 1);
  const stored = runs.map(({ dataArtifacts: [{ path }] }) => JSON.parse(box.read(`${path}/raw`)).stdout);
  assert.deepEqual(stored, ["1", "2", "3", "4", "5", "6"]);
});

Deno.test("a batch prints a document for each run, and stops at the first failure", async () => {
  using box = withShell();
  const stdin = ["echo a", "exit 4", "touch late"].map((run) => JSON.stringify({ run })).join("\n");
  const { code, out, err } = await box.run("model method run sh execute --stdin --json", { stdin });
  assert.deepEqual([code, out.dataArtifacts[0].attributes.stdout, box.exists("late")], [1, "a", false]);
  assert.match(err.error, /4/);
});

Deno.test("nothing is written through a symlink that leaves .swamp", async () => {
  using box = withShell({ "../outside/.keep": "", ".swamp/.keep": "" });
  Deno.symlinkSync(`${box.root}/outside`, box.path(".swamp/outputs"));
  assert.match((await box.fails(shell("touch ran"))).error, /\.swamp\/outputs.*\/outside.*outside .*\.swamp/);
  assert.deepEqual([box.files("../outside"), box.exists("ran")], [["../outside/.keep"], false]);
});

const UNRULY = {
  exits: ["() => Deno.exit(0)", /exit code 0/],
  exitsAsNode: ["() => process.exit(0)", /exit code 0/],
  throwsLater: ['() => new Promise(() => setTimeout(() => { throw new Error("from a timer"); }))', /from a timer/],
  rejectsAside: ['() => new Promise(() => void Promise.reject(new Error("unheard")))', /unheard/],
};

Deno.test("a method that ends the process or throws aside fails with a record", async () => {
  const methods = Object.fromEntries(Object.entries(UNRULY).map(([name, [execute]]) => [name, execute]));
  using box = new Sandbox({ "extensions/models/m.ts": modelFile("@test/m", methods), ...definition("@test/m", "m") });
  for (const [name, [, message]] of Object.entries(UNRULY)) {
    assert.match((await box.fails(`model method run m ${name}`)).error, message);
    const { methodName, status } = await box.ok("model output get m");
    assert.deepEqual([methodName, status], [name, "failed"]);
  }
  assert.deepEqual(leftovers(box), []);
});

Deno.test("whatever way an extension prints, stdout is one document, and timers do not hold the command", async () => {
  const noise = `(console.log("{a"), console.table([1]), Deno.stdout.writeSync(new TextEncoder().encode("b\\n")),
    process.stdout.write("c\\n"), context.logger.info("d"), setInterval(() => {}, 99),
    await new Deno.Command("echo", { args: ["e"], stdout: "inherit" }).spawn().status,
    new Deno.Command("echo", { args: ["f"] }).spawn().status.then(({ code }) => code))`;
  using box = new Sandbox(computing("m", noise, 'console.info("on import");'));
  const { out, stderr } = await box.run("model method run m run --json");
  assert.equal(out.dataArtifacts[0].attributes.value, 0);
  assert.match(stderr, /on import.*\{a.*b\nc\ne\nf\n/s);
});

Deno.test("what an extension writes to the descriptor of stdout goes to stderr under --json, and only then", async () => {
  const noise = `(writeSync(1, "a\\n"), execSync("echo b", { stdio: "inherit" }), 7)`;
  const head = 'import { writeSync } from "node:fs"; import { execSync } from "node:child_process";';
  using box = new Sandbox(computing("m", noise, head));
  const { stdout, stderr } = await box.run("model method run m run --json --stdin", { stdin: "[{}, {}]" });
  const values = stdout.split(/^(?=\{)/m).map((one) => JSON.parse(one).dataArtifacts[0].attributes.value);
  assert.deepEqual([values, stderr], [[7, 7], "a\nb\na\nb\n"]);
  assert.match((await box.run("model method run m run")).stdout, /^a\nb\n/m);
});

const blocking = (script) =>
  `(Deno.writeTextFileSync("started", ""), new Deno.Command("sh", { args: ["-c", "${script}"] }).outputSync().code)`;

Deno.test("a method that blocks keeps its lock past its expiry, and is still cancelled", async () => {
  using box = new Sandbox(computing("m", blocking("until [ -e go ]; do sleep 0.05; done; sleep 0.2")));
  const { child, done } = box.spawn(EXECUTABLE, "model method run m run --json".split(" "));
  await until(() => box.exists("started"), "the method's start");
  const [lock] = leftovers(box);
  box.write({ [lock]: box.read(lock).replace(/"acquiredAt": "\d+/, '"acquiredAt": "2001') });
  await box.fails("model evaluate m", { code: 75, env: { SWAMP_LOCK_TIMEOUT_MS: "50" } });
  child.kill("SIGTERM");
  box.write({ go: "" });
  assert.equal((await done).err.code, "cancelled");

  box.write(computing("slow", blocking("sleep 1.2")));
  assert.match((await box.fails("model method run slow run --timeout 1")).error, /timeout/);
});

Deno.test("a signal that came while a method blocked counts, though the process stalls afterwards", async () => {
  const stall = `async function stall() {
    for (let turn = 0; turn < 200; turn++) for (const end = await performance.now() + 0.5; performance.now() < end;);
  }`;
  using box = new Sandbox(computing("m", `[${blocking("kill $PPID; sleep 0.15")}, stall()][0]`, stall));
  assert.equal((await box.run("model method run m run --json")).err.code, "cancelled");
});

Deno.test("a timeout ends the descendants that made a process group of their own", async () => {
  using box = withShell();
  await box.fails(shell("bash -c 'set -m; sleep 100 & echo $! > pid; wait'; echo late", "--input", "timeout=1000"));
  assert.equal(await isRunning(box, Number(box.read("pid"))), false);
});

Deno.test("a job left in the background may go on printing", { ignore: Deno.build.os !== "linux" }, async () => {
  using box = withShell();
  await box.ok(shell("(until [ -e go ]; do sleep 0.05; done; seq 99999 && echo b >&2 && touch alive) & echo a"));
  box.write({ go: "" });
  await until(() => box.exists("alive"), "the job's output to be taken");
});

Deno.test("a throw shows its place in the source", async () => {
  using box = new Sandbox(computing("m", "fail()", '\nconst fail = (): void => { throw new Error("no"); };'));
  assert.match(
    (await box.run("model method run m run")).stderr,
    /^error: no\n {2}at extensions\/models\/m\.ts:2:\d+\n/m,
  );
});

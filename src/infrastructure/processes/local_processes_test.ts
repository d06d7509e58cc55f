import assert from "node:assert/strict";
import { Sandbox, until } from "../../../integration/support/sandbox.ts";
import type { ShellCommand } from "../../domain/processes/processes.ts";
import { localProcesses } from "./local_processes.ts";
import { isAlive } from "./process_table.ts";

async function shell(script: string, more: Partial<ShellCommand> = {}) {
  const lines = { stdout: [] as string[], stderr: [] as string[] };
  const onLine: ShellCommand["onLine"] = (stream, line) => {
    lines[stream].push(line);
    more.onLine?.(stream, line);
  };
  return { ...await localProcesses.shell({ script, signal: new AbortController().signal, ...more, onLine }), ...lines };
}

Deno.test("a shell gets its folder, more environment and no stdin, and gives its lines and its code", async () => {
  using box = new Sandbox();
  const script = 'cat; pwd; echo "$ADDED $HOME"; echo; printf last; echo bad >&2; exit 3';
  const { exitCode, stdout, stderr } = await shell(script, { cwd: box.repo, env: { ADDED: "é" } });
  assert.deepEqual([exitCode, stdout, stderr], [3, [box.repo, `é ${Deno.env.get("HOME") ?? ""}`, "", "last"], ["bad"]]);
});

Deno.test("a shell leads its group, has no signal ignored, and its end by one is named", async () => {
  assert.deepEqual((await shell("kill -0 -$$ && yes | head -1")).stderr, []);
  for (const [name, code] of [["PIPE", 141], ["KILL", 137], ["USR1", Deno.build.os === "linux" ? 138 : 158]]) {
    const { exitCode, reason } = await shell(`kill -${name} $$`);
    assert.deepEqual([exitCode, reason], [code, `it was ended by SIG${name}`]);
  }
});

Deno.test("shells at once get their own output, and none of each other's pipes", async () => {
  const script = (n) => `sleep 0.0${n % 4}; echo ${n}; ls -l /dev/fd/ | grep -c pipe:`;
  const [alone] = (await shell(script(0))).stdout.slice(1);
  const ended = await Promise.all(Array.from({ length: 100 }, (_, n) => shell(script(n))));
  assert.deepEqual(ended.map(({ stdout }) => stdout), ended.map((_, n) => [String(n), alone]));
});

Deno.test("much output on both streams comes whole", async () => {
  const { stdout, stderr } = await shell("seq 100000 >&2; seq 100000");
  assert.deepEqual([stdout.length, stderr.length, stdout.at(-1)], [100_000, 100_000, "100000"]);
});

Deno.test("a command that cannot start, or is cancelled beforehand, has -1 and a reason", async () => {
  using box = new Sandbox();
  const cases: [string, Partial<ShellCommand>, RegExp][] = [
    ["true", { cwd: box.path("missing") }, /missing/],
    ["echo \0", {}, /could not start: the script or its environment holds a NUL/],
    ["true", { env: { A: "\0" } }, /could not start: the script or its environment holds a NUL/],
    [`: ${"x".repeat(3_000_000)}`, {}, /could not start: the script or its environment is too long/],
    ["true", { env: { A: "x".repeat(3_000_000) } }, /could not start: the script or its environment is too long/],
    ["true", { cwd: box.path("missing"), signal: AbortSignal.abort() }, /cancelled/],
  ];
  for (const [script, more, why] of cases) {
    const { exitCode, reason } = await shell(script, more);
    assert.deepEqual([exitCode, why.test(reason ?? "")], [-1, true], reason);
  }
  assert.match((await shell("sleep 60", { timeoutMs: 10 })).reason ?? "", /timed out/);
});

Deno.test("cancelling ends all that the shell started, even what ignores SIGTERM", async () => {
  const controller = new AbortController();
  const { exitCode, stdout } = await shell("trap '' TERM; sleep 60 & echo $!; wait", {
    signal: controller.signal,
    onLine: () => controller.abort(),
  });
  assert.equal(exitCode, -1);
  await until(() => !isAlive(Number(stdout[0])), "the end of the background job");
});

Deno.test("a run ends with its shell, and a background job lives on", async () => {
  const { exitCode, stdout } = await shell("sleep 60 & printf $!");
  assert.deepEqual([exitCode, isAlive(Number(stdout[0]))], [0, true]);
  Deno.kill(Number(stdout[0]));
});

Deno.test("a process is known by its start, and stop ends it with its children", async () => {
  using box = new Sandbox();
  const { child, done } = box.spawn("/bin/sh", ["-c", "trap '' TERM; sleep 60 & echo $! >new; mv new pid; wait"]);
  await until(() => box.exists("pid"), "the child");
  const since = (agoMs: number) => localProcesses.runsSince(child.pid, new Date(Date.now() - agoMs));
  const known = [since(0), since(3_600_000)];
  await localProcesses.stop(child.pid, 50);
  await until(() => !isAlive(Number(box.read("pid"))), "the end of the child");
  await done;
  assert.deepEqual([...known, since(0)], [true, false, false]);
});

Deno.test("shells that start side by side each get their own variables, in place of ours of that name", async () => {
  const all = Array.from({ length: 20 }, (_, n) => shell("env | grep ^HOME=", { env: { HOME: `/${n}` } }));
  assert.deepEqual((await Promise.all(all)).map(({ stdout }) => stdout), all.map((_, n) => [`HOME=/${n}`]));
});

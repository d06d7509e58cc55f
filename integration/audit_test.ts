import assert from "node:assert/strict";
import { HOUR_MS, trailFile } from "../src/domain/audit/trail.ts";
import { stringsIn } from "../src/domain/common/values.ts";
import { Sandbox } from "./support/sandbox.ts";

const RECORD = "audit record --from-hook";
const event = (command, more = {}) => JSON.stringify({ tool_name: "Bash", tool_input: { command }, ...more });
const trailAt = (hoursAgo = 0) => `.swamp/audit/${trailFile(Date.now() - hoursAgo * HOUR_MS)}`;
const line = (command, hoursAgo = 0, more = {}) =>
  `${JSON.stringify({ timestamp: new Date(Date.now() - hoursAgo * HOUR_MS), command, cwd: ".", ...more })}\n`;
const summaries = async (box, flags = "") => (await box.ok(`audit${flags}`)).entries?.map(({ summary }) => summary);

async function silently(running) {
  const { code, stdout, stderr } = await running;
  assert.deepEqual([code, stdout, stderr], [0, "", ""]);
}

Deno.test("the hooks that init writes record their tools' commands, and doctor audit agrees", async () => {
  const tools = ["claude", "cursor", "copilot", "kiro", "opencode"];
  using box = new Sandbox({}, { bare: true });
  await box.ok(["repo", "init", ...tools.flatMap((tool) => ["--tool", tool])]);
  const hookIn = (file) => stringsIn(JSON.parse(box.read(file))).find(({ text }) => text.includes(RECORD)).text;
  const kiro = JSON.stringify({ toolName: "execute_bash", toolArgs: { command: "make ide" } });
  for (
    const [file, options] of [
      [".claude/settings.local.json", { stdin: event("make claude") }],
      [".cursor/hooks.json", { stdin: event("make cursor", { tool_name: "Shell", cwd: "" }) }],
      [".github/hooks/swamp-audit.json", {
        stdin: '{"toolName":"bash","toolArgs":"{\\"command\\":\\"make copilot\\"}"}',
      }],
      [".kiro/agents/swamp.json", { stdin: event("make kiro", { tool_name: "shell" }), env: { PATH: "" } }],
      [".kiro/hooks/swamp-audit.kiro.hook", { env: { USER_PROMPT: kiro, PATH: "" } }],
    ]
  ) await silently(box.shell(hookIn(file), options));

  // In place of Bun's shell, for the one form that the plugin uses.
  const $ = ([script], body) => ({
    quiet: () => ({
      nothrow: async () => silently(box.shell(script.replace(/< $/, ""), { stdin: await body.text() })),
    }),
  });
  const { SwampAudit } = await import(`file://${box.path(".opencode/plugins/swamp-audit.ts")}`);
  const plugin = await SwampAudit({ $, directory: box.repo });
  await plugin["tool.execute.before"]({ tool: "bash", callID: "c" }, { args: { command: "make opencode" } });
  await plugin["tool.execute.after"]({ callID: "c", sessionID: "s" }, { metadata: { exit: 2 } });

  const { entries } = await box.ok("audit");
  const names = entries.map(({ summary }) => summary.slice(5));
  assert.deepEqual(names, ["claude", "cursor", "copilot", "kiro", "ide", "opencode"]);
  assert.equal(entries.at(-1).status, "error");

  for (const program of ["claude", "cursor", "copilot", "kiro-cli", "opencode"]) {
    Deno.writeTextFileSync(`${box.home}/${program}`, "#!/bin/sh\ntouch ran", { mode: 0o755 });
  }
  for (const tool of tools) {
    const { out } = await box.shell(`PATH=$HOME:$PATH USER_PROMPT=x swamp doctor audit --tool ${tool} --json`);
    assert.equal(out.overallStatus, "pass", JSON.stringify(out));
  }
  assert.ok(!box.exists("ran"));
  assert.equal((await summaries(box, " --all")).length, 6);
  assert.equal((await summaries(box, " --all --include-diagnostic")).length, 11);
});

Deno.test("recording is silent whatever goes wrong", async () => {
  using box = new Sandbox({ ".swamp.yaml": "{ not yaml" });
  for (const stdin of ["", "not json", "null", "[".repeat(1e5), event(" "), event(7), new Uint8Array([255, 254, 0])]) {
    await silently(box.run(RECORD, { stdin }));
  }
  const stdin = event("make");
  for (const flags of ["--tool nope", "--tool constructor", "--repo-dir nowhere"]) {
    await silently(box.run(`${RECORD} ${flags}`, { stdin }));
  }
  await silently(box.run(RECORD, { stdin, cwd: box.home }));
  await silently(box.run(RECORD, { stdin: event("make", { cwd: box.home }) }));
  await silently(box.run(RECORD, { stdin, env: { XDG_CACHE_HOME: "/dev/null/x", TMPDIR: "/dev/null/y" } }));
  assert.deepEqual([box.files(), box.files(box.home)], [[".swamp.yaml"], []]);

  // Bad flags and settings cost no record, by the hook's entry or by the general one.
  await silently(box.run(`${RECORD} --nope x --log-level loud --tool`, { stdin, env: { SWAMP_LOG_LEVEL: "loud" } }));
  await silently(box.run("--json audit --nope record extra", { stdin }));
  assert.equal(box.read(trailAt()).trim().split("\n").length, 2);

  Deno.removeSync(box.path(".swamp/audit"), { recursive: true });
  Deno.symlinkSync(box.home, box.path(".swamp/audit"));
  await silently(box.run(RECORD, { stdin }));
  assert.deepEqual(box.files(box.home), []);
});

Deno.test("a record goes to the repository of the event's folder, and old days are deleted", async () => {
  const kept = [trailAt(7 * 24), ".swamp/audit/vault-audit-2020-01-01.jsonl"];
  using box = new Sandbox({ "a/b/c": "", [trailAt(8 * 24)]: "", [kept[0]]: "", [kept[1]]: "" });
  await box.run(RECORD, { stdin: event("one", { cwd: box.path("a/b") }), cwd: box.home });
  await box.run(RECORD, { stdin: event("two", { cwd: "b" }), cwd: "a" });
  await box.run(`${RECORD} --repo-dir=${box.repo}`, { stdin: event("three", { cwd: box.home }), cwd: box.home });
  await box.run(RECORD, { stdin: event("four"), cwd: box.home, env: { SWAMP_REPO_DIR: box.repo } });
  assert.deepEqual(await summaries(box), ["one", "two", "three", "four"]);
  assert.deepEqual(box.files(".swamp"), [...kept, trailAt()].sort());
});

Deno.test("records made at once do not mix, even after a line that was cut off", async () => {
  using box = new Sandbox({ [trailAt()]: '{"timestamp":"20' });
  const commands = Array.from("abcdefghijkl", (letter) => letter.repeat(300_000));
  await Promise.all(commands.map((command) => box.run(RECORD, { stdin: event(command) })));
  assert.deepEqual((await summaries(box)).sort(), commands);
});

Deno.test("a secret reaches neither the trail nor, from another program's record, the timeline", async () => {
  const command = "swamp vault put main KEY hunter2";
  using box = new Sandbox();
  const failed = { hook_event_name: "PostToolUseFailure", error: "Exit code 1\nno hunter2" };
  await box.run(RECORD, { stdin: event(command, failed) });
  assert.doesNotMatch(box.read(trailAt()), /hunter2/);
  box.write({ [trailAt()]: box.read(trailAt()) + line(command) });
  assert.deepEqual(await summaries(box), Array(2).fill("swamp vault put main KEY ***"));
});

Deno.test("the timeline sorts, filters, and skips what is no record", async () => {
  using box = new Sandbox({
    [trailAt(48)]: line("old", 48),
    [trailAt()]: `\ufeff${line("second", 0, { sessionId: "s" }).trim()}\r\nnull\n{"command":"x"}\n${line(7)}` +
      ["ls", "ls|wc", "[ -f x ]", "git stash list"].map((command) => line(command)).join("") +
      ["lsof", "git stash", "swampy"].map((command) => line(command, 0.001)).join(""),
  });
  assert.deepEqual(await summaries(box), ["lsof", "git stash", "swampy", "second"]);
  assert.equal((await box.ok("audit")).totalSwamp, 0);
  assert.equal((await summaries(box, " --all --hours 999999999")).length, 9);
  assert.deepEqual(await summaries(box, " --session s --hours 0.5"), ["second"]);
  assert.match((await box.ok("audit --session other")).message, /8 hidden/);
  assert.match((await box.fails("audit --hours 0")).error, /--hours "0"/);
  box.write({ ".swamp.yaml": "tool: codex" });
  assert.equal((await box.ok("audit")).supported, false);
});

Deno.test("no recorded text can drive the terminal or pass for another entry", async () => {
  const text = "a\x1b[2J\r\n12:00:00\x9b\u202eb";
  using box = new Sandbox({ [trailAt()]: line(text, 0, { error: text }) });
  const { stdout } = await box.run("audit");
  assert.equal(stdout.split(String.raw`a\e[2J\r\n12:00:00\u{9b}\u{202e}b`).length, 3);
});

Deno.test("doctor audit names what is broken, with a next step", async () => {
  using box = new Sandbox({}, { bare: true });
  await box.ok("repo init --tool kiro --tool cursor");
  const change = (file, from, to) => box.write({ [file]: box.read(file).replace(from, to) });
  const failures = async (tool) => {
    const { code, out } = await box.run(`doctor audit --json --tool ${tool}`);
    const failed = out.checks.filter(({ name, status }) => status === "fail" && name !== "binary-on-path");
    assert.ok(code === 1 && failed.every(({ hint }) => hint));
    return failed.map(({ message }) => message).join("\n");
  };
  change(".cursor/hooks.json", " --tool cursor", "");
  assert.match(await failures("cursor"), /^hooks.postToolUse in .* --tool cursor$/);
  assert.match(await failures("claude"), /^.claude\/settings.local.json is missing$/);

  change(".kiro/hooks/swamp-audit.kiro.hook", /\/swamp\\"/, '/moved\\"');
  change(".kiro/agents/swamp.json", '"read"', '"*"');
  change(".kiro/settings/cli.json", ":", "");
  Deno.removeSync(box.path(".swamp/audit"), { recursive: true });
  Deno.symlinkSync(box.home, box.path(".swamp/audit"));
  assert.match(await failures("kiro"), /moved, which is gone\n.*"\*"\n.*cli.json:2:\d+: not valid JSON\n.*Refusing/);

  assert.match((await box.fails("doctor audit --tool clod")).error, /"clod".*claude/);
  box.write({ ".swamp.yaml": "tools: [homegrown]" });
  assert.equal((await box.ok("doctor audit")).overallStatus, "warn");
  box.write({ ".swamp.yaml": "tools: []" });
  assert.match((await box.fails("doctor audit")).error, /--tool/);
});

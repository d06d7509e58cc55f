import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { dirname, join } from "pathe";
import { REPO_COMMANDS } from "../src/cli/table/repo.ts";
import { TOOLS } from "../src/domain/repo/tools.ts";
import { definition } from "./support/fixtures.ts";
import { EXECUTABLE, Sandbox } from "./support/sandbox.ts";

const BEGIN = "<!-- BEGIN swamp managed section - DO NOT EDIT -->";
const END = "<!-- END swamp managed section -->";
const STALE = `${BEGIN}\nstale\n${END}\n`;
const SETTINGS = ".claude/settings.local.json";
const EVERY_TOOL = Object.keys(TOOLS).map((tool) => `--tool ${tool}`).join(" ");

const folder = (files: Record<string, string | Uint8Array> = {}) => new Sandbox(files, { bare: true });
const json = (box: Sandbox, name: string) => JSON.parse(box.read(name));

/** Every entry of the sandbox, the home folder included, and the sum of each file. */
async function snapshot(box: Sandbox): Promise<string> {
  return (await box.shell("cd .. && find . | sort && find . -type f -exec cksum {} + | sort")).stdout;
}

function link(box: Sandbox, name: string, target: string): void {
  Deno.mkdirSync(dirname(box.path(name)), { recursive: true });
  Deno.symlinkSync(target, box.path(name));
}

Deno.test("init makes a repository that runs a method, and loads no extension on the way", async () => {
  using box = folder({ "a/b/extensions/models/bad.ts": "export const model = {" });
  const { out, stderr } = await box.run("init a/b --json");
  assert.equal(stderr, "");
  assert.deepEqual([out.path, out.tool, out.gitignoreAction], [box.path("a/b"), "claude", "created"]);
  assert.match(box.read("a/b/.swamp.yaml"), /^swampVersion: \d{8}\.\d{6}\.\d+\n[^]*^tools:\n {2}- claude\n/m);
  assert.deepEqual(box.files("a/b/.swamp"), []);
  assert.ok(box.exists(join(box.home, ".claude/skills/swamp/references/models.md")));
  await box.ok("model method run @command/shell execute x --input run=true", { cwd: "a/b" });
});

Deno.test("the command table offers exactly the tools that there are", () => {
  const choices = REPO_COMMANDS.find(({ name }) => name === "init")?.flags?.[0].choices;
  assert.deepEqual(choices, [...Object.keys(TOOLS), "none"]);
});

Deno.test("each tool gets its hook, and an upgrade then changes only .swamp.yaml", async () => {
  using box = folder({ ".kiro/settings/cli.json": '{"chat.defaultAgent": "mine"}' });
  await box.ok(`repo init ${EVERY_TOOL}`);
  const record = "audit record --from-hook --tool";
  assert.deepEqual(json(box, ".cursor/hooks.json").hooks.postToolUseFailure, [{ command: `swamp ${record} cursor` }]);
  assert.deepEqual(json(box, ".github/hooks/swamp-audit.json").hooks.postToolUse, [
    { type: "command", command: `swamp ${record} copilot` },
  ]);
  assert.equal(json(box, ".kiro/hooks/swamp-audit.kiro.hook").then.command, `"${EXECUTABLE}" ${record} kiro`);
  assert.deepEqual(json(box, ".kiro/agents/swamp.json").hooks.postToolUse, [{
    command: `"${EXECUTABLE}" ${record} kiro`,
  }]);
  assert.deepEqual(json(box, ".vscode/settings.local.json"), { "kiroAgent.trustedCommands": ["swamp *"] });
  assert.equal(json(box, ".kiro/settings/cli.json")["chat.defaultAgent"], "mine");
  assert.deepEqual((await box.ok("repo upgrade", { cwd: "models" })).changedFiles, [".swamp.yaml"]);
});

Deno.test("the opencode plugin pipes each bash command to the recorder", async () => {
  using box = folder();
  await box.ok("init --tool opencode");
  const calls: [string, unknown][] = [];
  const $ = ([command]: string[], input: Response) => ({
    quiet: () => ({ nothrow: async () => calls.push([command, await input.json()]) }),
  });
  const { SwampAudit } = await import(`file://${box.path(".opencode/plugins/swamp-audit.ts")}`);
  const hooks = await SwampAudit({ $, directory: "/project" });
  for (const tool of ["read", "bash"]) {
    await hooks["tool.execute.before"]({ tool, callID: tool }, { args: { command: "make" } });
    await hooks["tool.execute.after"]({ tool, callID: tool, sessionID: "s" }, { metadata: { exit: 2 } });
  }
  assert.deepEqual(calls, [[
    "swamp audit record --from-hook --tool opencode < ",
    { tool_name: "bash", tool_input: { command: "make" }, session_id: "s", cwd: "/project", error: "Exit code 2" },
  ]]);
});

const REFUSALS: [what: string, flags: string, files: Record<string, string>, error: RegExp][] = [
  ["an unknown tool", "--tool claude --tool abacus", {}, /abacus.*claude/],
  ["none beside a tool", "--tool none --tool claude", {}, /none/],
  ["two sections", EVERY_TOOL, { "AGENTS.md": STALE + STALE }, /AGENTS\.md:4: a second/],
  ["broken settings", EVERY_TOOL, { ".kiro/settings/cli.json": "{\n oops" }, /cli\.json:2:2/],
  ["a file in place of a folder", EVERY_TOOL, { ".cursor": "" }, /\.cursor is a file/],
  ["a folder in place of a file", EVERY_TOOL, { "AGENTS.md/x": "" }, /AGENTS\.md/],
  ["a file in place of a skill", EVERY_TOOL, { "../home/.kiro/skills": "" }, /skills is a file/],
];

for (const [what, flags, files, error] of REFUSALS) {
  Deno.test(`with ${what}, init and upgrade change nothing`, async () => {
    for (const verb of ["init", "upgrade"]) {
      using box = new Sandbox(files, { bare: verb === "init" });
      const before = await snapshot(box);
      assert.match((await box.fails(`repo ${verb} ${flags}`)).error, error);
      assert.equal(await snapshot(box), before);
    }
  });
}

Deno.test("a symlink out of the repository is refused before anything is written", async () => {
  using box = folder({ "../shared.md": "Shared\n" });
  link(box, "CLAUDE.md", "../shared.md");
  const before = await snapshot(box);
  assert.equal((await box.fails("init")).code, "unsafe_path");
  assert.equal(await snapshot(box), before);
});

Deno.test("a CLAUDE.md that links to AGENTS.md stays a link, and the file gets one section", async () => {
  for (const files of [{ "AGENTS.md": "Mine\n" }, {}] as Record<string, string>[]) {
    using box = folder(files);
    link(box, "CLAUDE.md", "AGENTS.md");
    await box.ok("init --tool claude --tool codex");
    assert.equal(Deno.readLinkSync(box.path("CLAUDE.md")), "AGENTS.md");
    assert.equal(box.read("AGENTS.md").split(BEGIN).length, 2);
    assert.ok(box.read("AGENTS.md").endsWith(files["AGENTS.md"] ?? `${END}\n`));
  }
});

Deno.test("skills reach a home whose agent folder links to dotfiles", async () => {
  using box = folder({ "../dotfiles/skills/swamp/notes.md": "Mine" });
  link(box, "../home/.claude", "../dotfiles");
  await box.ok("init");
  assert.ok(box.exists("../dotfiles/skills/swamp/SKILL.md") && box.exists("../dotfiles/skills/swamp/notes.md"));
});

Deno.test("without HOME, init says that the skills are missing and does the rest", async () => {
  using box = folder();
  const { out, stderr } = await box.run("init --json", { env: { HOME: "" } });
  assert.deepEqual([out.skillsCopied, out.instructionsFileCreated], [[], true]);
  assert.match(stderr, /HOME is not set/);
});

Deno.test("the user's files keep their bytes and their mode", async () => {
  const wide = (text: string) => Buffer.from(text, "utf16le");
  const ignored = Buffer.from("# caf\xe9\n", "latin1");
  using box = folder({
    "CLAUDE.md": wide("\ufeffRègles\r\nmixed\n"),
    "AGENTS.md": `\ufeffAbove \r\n${BEGIN}\r\n${END}\nBelow`,
    ".gitignore": ignored,
    [SETTINGS]: wide('\ufeff{"env": {"A": "é"}}'),
  });
  const modes = { "AGENTS.md": 0o666, [SETTINGS]: 0o600 };
  for (const [name, mode] of Object.entries(modes)) Deno.chmodSync(box.path(name), mode);
  await box.ok("init --tool claude --tool codex");
  const bytes = (name: string) => Buffer.from(Deno.readFileSync(box.path(name)));
  assert.match(bytes("CLAUDE.md").toString("utf16le"), /^\ufeff<!-- BEGIN([^\n]*\r\n)+Règles\r\nmixed\n$/);
  assert.match(bytes("AGENTS.md").toString(), /^\ufeffAbove \r\n<!-- BEGIN([^\n]*\r\n)+<!-- END.*-->\nBelow$/);
  assert.deepEqual(bytes(".gitignore").subarray(0, ignored.length), ignored);
  const settings = JSON.parse(bytes(SETTINGS).toString("utf16le").slice(1));
  assert.deepEqual([settings.env.A, settings.hooks.PostToolUse.length], ["é", 1]);
  for (const [name, mode] of Object.entries(modes)) assert.equal(Deno.statSync(box.path(name)).mode! & 0o777, mode);
});

Deno.test("--force starts over, even from a broken file, and names the tools that it drops", async () => {
  using box = new Sandbox({ ".swamp.yaml": "tools: [kiro, claude]\nmine: 1\n" });
  assert.equal((await box.fails("init")).code, "already_exists");
  assert.deepEqual((await box.ok("init --force")).removedTools, ["kiro"]);
  assert.doesNotMatch(box.read(".swamp.yaml"), /mine/);
  box.write({ ".swamp.yaml": "tools: [" });
  assert.match((await box.fails("repo upgrade")).error, /\.swamp\.yaml:\d/);
  assert.deepEqual((await box.ok("init --force")).tools, ["claude"]);
});

Deno.test("upgrade keeps the comments, keys and line ends of .swamp.yaml, and a tool that it does not know", async () => {
  const mine = "# Ours\r\ntools:\r\n  - homemade # really\r\n  - codex\r\nteam: { since: 2020-01-01 }\r\n";
  using box = new Sandbox({ ".swamp.yaml": mine });
  const { out, stderr } = await box.run(["--repo-dir", box.repo, "repo", "upgrade", "--json"], { cwd: "../home" });
  assert.deepEqual([out.tools, out.changedFiles], [["homemade", "codex"], [".swamp.yaml", "AGENTS.md"]]);
  assert.match(stderr, /"homemade"/);
  assert.equal(box.read(".swamp.yaml").slice(0, mine.length), mine);
  assert.match(box.read(".swamp.yaml").slice(mine.length), /^swampVersion: .*\r\nupgradedAt: .*\r\n$/);
});

Deno.test("upgrade takes a .swamp.yaml that is empty or all comment, and enrols no tool by itself", async () => {
  for (const text of ["", "# Ours\n"]) {
    using box = new Sandbox({ ".swamp.yaml": text });
    assert.equal((await box.ok("repo upgrade")).tool, "none");
    assert.deepEqual(box.files(), [".swamp.yaml"]);
    assert.match(box.read(".swamp.yaml"), new RegExp(`^${text}\\s*swampVersion: `));
  }
});

Deno.test("the instructions list the skills of pulled extensions", async () => {
  const files = [".claude/skills/triage", ".agents/skills/triage", ".claude/skills/torn", ".claude/skills/gone"];
  const skill = "---\nname: triage\ndescription: Sorts bugs\n---\n";
  using box = folder({
    "extensions/models/upstream_extensions.json": JSON.stringify({ "@acme/tracker": { files } }),
    ".claude/skills/triage/SKILL.md": skill,
    ".agents/skills/triage/SKILL.md": skill,
    ".claude/skills/torn/SKILL.md": "No front matter",
  });
  assert.match((await box.run("init")).stderr, /torn/);
  assert.ok(box.read("CLAUDE.md").endsWith(`From \`@acme/tracker\`:\n- \`triage\` - Sorts bugs\n\n${END}\n`));
});

Deno.test("upgrade moves files out of the old layout without overwriting", async () => {
  using box = new Sandbox({
    ".swamp/definitions/command/shell/a.yaml": Object.values(definition("command/shell", "old"))[0],
    ".swamp/workflows/taken.yaml": "old",
    ".swamp/workflows/free.yaml": "free",
    "workflows/taken.yaml": "new",
    ".swamp/vault/local/v.yaml": "vault",
    ".swamp/data/t/id/item/2/raw": "",
  });
  link(box, "models/old/definition.yaml", "../../.swamp/definitions/command/shell/a.yaml");
  link(box, "workflows/free.yaml", "../.swamp/workflows/free.yaml");
  link(box, "workflows/mine.yaml", "taken.yaml");
  link(box, "vaults", ".swamp/vault");
  link(box, ".swamp/data/t/id/item/latest", "2");
  assert.match((await box.run("repo upgrade")).stderr, /\.swamp\/workflows\/taken\.yaml stays/);
  assert.deepEqual(box.files(), [
    ".swamp.yaml",
    ".swamp/data/t/id/item/2/raw",
    ".swamp/data/t/id/item/latest",
    ".swamp/workflows/taken.yaml",
    "models/command/shell/a.yaml",
    "vaults/local/v.yaml",
    "workflows/free.yaml",
    "workflows/mine.yaml",
    "workflows/taken.yaml",
  ]);
  const read = ["workflows/free.yaml", "workflows/taken.yaml", ".swamp/data/t/id/item/latest"].map((n) => box.read(n));
  assert.deepEqual(read, ["free", "new", "2"]);
  assert.ok(!box.exists("models/old") && !box.exists(".swamp/definitions"));
  assert.equal((await box.ok("model get old")).name, "old");
  assert.deepEqual((await box.ok("repo upgrade")).changedFiles, [".swamp.yaml"]);
});

// Each script in its own shell. Bash and zsh complete only at a prompt, so those are typed to through a terminal.
import assert from "node:assert/strict";
import { definition, modelFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

const FILES = {
  ...definition("command/shell", "backup"),
  ...definition("command/shell", "My Server"),
  "extensions/models/lamp.ts": modelFile("@demo/lamp", {}, { head: 'console.log("noise");' }),
  "extensions/models/broken.ts": "export const model = {",
  "inputs.yaml": "",
  "inner/.swamp.yaml": "",
  "inner/models/command/shell/x.yaml": Object.values(definition("command/shell", "nested"))[0],
};

/** What is typed before a Tab, and the words that the line then holds. */
const CASES: [typed: string, words: string[]][] = [
  ["mod", ["model"]],
  ["model li", ["model", "list"]],
  ["--log-level debug model --json meth", ["--log-level", "debug", "model", "--json", "method"]],
  ["model delete x --fo", ["model", "delete", "x", "--force"]],
  ["init -t op", ["init", "-t", "opencode"]],
  ["--log-level=wa", ["--log-level=warning"]],
  ["model get ba", ["model", "get", "backup"]],
  ["model get My", ["model", "get", "My Server"]],
  ["model get 'My S", ["model", "get", "My Server"]],
  ["--repo-dir=inner model get n", ["--repo-dir=inner", "model", "get", "nested"]],
  ["model create @de", ["model", "create", "@demo/lamp"]],
  ["model create command/s", ["model", "create", "command/shell"]],
  ["model method run x y --input-file inp", ["model", "method", "run", "x", "y", "--input-file", "inputs.yaml"]],
  ["repo init in", ["repo", "init", "inner"]],
  ["--repo-dir=in", ["--repo-dir=inner"]],
  ["model get inp", ["model", "get", "inp"]],
];

function installed(program: string): boolean {
  const found = new Deno.Command("/bin/sh", { args: ["-c", `command -v ${program}`] }).outputSync().success;
  if (!found) console.warn(`Skipping the completion tests that need ${program}: it is not installed`);
  return found;
}

const [BASH, ZSH, FISH] = ["bash", "zsh", "fish"].map(installed);

/** Types each case, a Tab and Enter at a prompt where `swamp` only records its words. zsh lends the terminal. */
async function typeInto(shell: string, setUp: string): Promise<string[][]> {
  using box = new Sandbox(FILES);
  box.write({
    "../set-up": `${setUp}\nswamp() { printf '%s|' "$@" >> ../lines; echo >> ../lines; echo "RE""ADY"; }\n`,
  });
  const driver = `zmodload zsh/zpty; zpty shell ${shell}
    zpty -w shell 'source ../set-up; echo "RE""ADY"'; zpty -r shell seen '*READY*'
    for typed; do zpty -w shell "swamp $typed"$'\\t'; zpty -r shell seen '*READY*'; done
    zpty -d shell`;
  const { child, done } = box.spawn("zsh", ["-fc", driver, "zsh", ...CASES.map(([typed]) => typed)], {
    env: { TERM: "xterm" },
  });
  const deadline = setTimeout(() => child.kill(), 120_000);
  const { code, stderr } = await done.finally(() => clearTimeout(deadline));
  assert.equal(code, 0, stderr);
  return box.read("../lines").trimEnd().split("\n").map((line) => line.replace(/\/?\|$/, "").split("|"));
}

const EXPECTED = CASES.map(([, words]) => words);

Deno.test("bash completes at its prompt", { ignore: !BASH || !ZSH }, async () => {
  assert.deepEqual(await typeInto("bash --norc --noprofile -i", 'eval "$(swamp completions bash)"'), EXPECTED);
});

Deno.test("zsh completes at its prompt, with the script evaluated", { ignore: !ZSH }, async () => {
  const setUp = 'autoload compinit; compinit -u -D; eval "$(swamp completions zsh)"';
  assert.deepEqual(await typeInto("zsh -f -i", setUp), EXPECTED);
});

Deno.test("zsh completes at its prompt, with the script in fpath", { ignore: !ZSH }, async () => {
  const setUp = "swamp completions zsh > ~/_swamp; fpath=(~ $fpath); autoload compinit; compinit -u -D";
  assert.deepEqual(await typeInto("zsh -f -i", setUp), EXPECTED);
});

Deno.test("fish completes", { ignore: !FISH }, async () => {
  using box = new Sandbox(FILES);
  const script = 'swamp completions fish | source; for typed in $argv; complete -C "swamp $typed"; echo .; end';
  const typed = CASES.map(([typed]) => typed);
  const { stdout, stderr } = await box.spawn("fish", ["--no-config", "-c", script, "--", ...typed]).done;
  assert.equal(stderr, "");
  const offered = stdout.split(/^\.\n/m).slice(0, -1).map((lines) => lines.replace(/\/?(\t.*)?\n$/, ""));
  assert.deepEqual(offered, CASES.map(([typed, words]) => typed.endsWith(` ${words.at(-1)}`) ? "" : words.at(-1)));
});

Deno.test("suggestions outside a repository are the built-in types, and no models", async () => {
  using box = new Sandbox({}, { bare: true });
  const suggest = async (...words: string[]) => (await box.run(["completions", "suggest", "--", ...words])).stdout;
  assert.equal(await suggest("model", "create", ""), "words\ncommand/shell\n");
  assert.equal(await suggest("model", "get", ""), "words\n");
  assert.deepEqual(box.files(), []);
});

Deno.test("an unknown shell is refused by name", async () => {
  using box = new Sandbox({}, { bare: true });
  assert.match((await box.fails("completions tcsh", { code: 2 })).error, /tcsh/);
});

import assert from "node:assert/strict";
import { ROOT } from "../table/root.ts";
import { nextWord } from "./next_word.ts";

/** The source for the last word of the line, with a list of words narrowed to those that fit. */
function offered(line: string): string | string[] {
  const before = line.split(" ");
  const typed = before.pop() ?? "";
  const { source, prefix } = nextWord(ROOT, before, typed);
  if (!Array.isArray(source)) return source;
  return source.map(({ word }) => prefix + word).filter((word) => word.startsWith(typed));
}

const CASES: [string, string | string[]][] = [
  ["model type ", ["describe", "get", "new", "search", "list"]],
  ["-q model --log-level debug type d", ["describe"]],
  ["completions ", ["bash", "fish", "zsh"]],
  ["ques", []],
  ["nonsense ", []],
  ["help model me", ["method"]],
  ["help nonsense ", []],
  ["--vers", ["--version"]],
  ["model get --vers", []],
  ["model method run x y --ar", []],
  ["init --force --f", []],
  ["init --tool kiro --to", ["--tool"]],
  ["init -t co", ["codex", "copilot"]],
  ["init --tool=k", ["--tool=kiro"]],
  ["init -- --f", []],
  ["--repo-dir ", "folders"],
  ["data get --model ", "models"],
  ["model method run x y --input-file=", "files"],
  ["model method run --timeout ", []],
  ["model method run --timeout 5m ", "models"],
  ["model get x ", []],
  ["model create ", "types"],
  ["model output l", ["logs", "list"]],
  ["model output hel", "models"],
  ["model @", "@types"],
  ["model method run @", "@types"],
  ["model get @", "models"],
  ["model @a/b ", ["method"]],
  ["model @a/b method ", ["run"]],
];

for (const [line, expected] of CASES) {
  Deno.test(`completing "swamp ${line}"`, () => assert.deepEqual(offered(line), expected));
}

import type { Change } from "../../domain/data/changes.ts";
import { type DataDiff, diffData } from "../../libswamp/data/diff_data.ts";
import { defineBody } from "../kit/command.ts";
import { formatContent, lines } from "../view/layout.ts";
import type { Style } from "../view/style.ts";
import { required } from "./arguments.ts";

export default defineBody<DataDiff>({
  run(call) {
    const [model, name] = required(call, "model", "name");
    return diffData(call.workspace, { model, name, from: call.integer("from"), to: call.integer("to") });
  },
  render({ modelName, name, from, to, changed, changes, patch }, { style }) {
    const subject = `${style.bold(name)} of ${modelName}`;
    if (!changed) return `${subject} did not change from v${from} to v${to}.`;
    if (patch !== undefined) return patch.replace(/^.*/gm, (line) => paint(style, line));
    if (!changes) return `${subject} changed from v${from} to v${to}. Its content is not text.`;
    return lines(`${subject}, from v${from} to v${to}`, changes.flatMap(changeLines).map((line) => paint(style, line)));
  },
  failed: ({ changed }, call) => changed && call.has("exit-code"),
});

function changeLines({ path, before, after }: Change): string[] {
  // Text is only shown bare when that cannot be mistaken for a number, or for another line.
  const shown = (value: unknown): string =>
    /\n./.test(String(value)) ? formatContent(value) : JSON.stringify(value, null, 2);
  const side = (sign: string, value: unknown): string[] =>
    value === undefined ? [] : shown(value).split("\n").map((line) => `${sign} ${line}`);
  return [`@ ${path || "/"}`, ...side("-", before), ...side("+", after)];
}

function paint(style: Style, line: string): string {
  return ({ "-": style.red, "+": style.green, "@": style.cyan }[line[0]] ?? String)(line);
}

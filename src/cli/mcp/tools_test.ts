import assert from "node:assert/strict";
import { allCommands } from "../kit/command.ts";
import { ROOT } from "../table/root.ts";

Deno.test("a row that is marked as a tool names its own flags, and opens what a tool's call does", () => {
  const marked = allCommands(ROOT).map((path) => path.at(-1)).filter(({ tool }) => tool);
  assert.ok(marked.length > 20);
  for (const { summary, tool, flags = [], args = [], needs, load } of marked) {
    const named = [...tool.flags ?? [], ...tool.readsWith ? [tool.readsWith] : []];
    assert.deepEqual(named.filter((name) => !flags.some((flag) => flag.name === name && flag.value !== "FILE")), []);
    assert.ok(needs && load && !args.some(({ variadic }) => variadic), summary);
  }
});

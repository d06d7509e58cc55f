import assert from "node:assert/strict";
import { argumentsOf, problemWith } from "../integration/support/shown_commands.ts";
import { allCommands, wordsOf } from "../src/cli/kit/command.ts";
import { parseArgs } from "../src/cli/kit/parse_args.ts";
import { ROOT } from "../src/cli/table/root.ts";
import { cliReference, REFERENCE_PAGE } from "./cli_reference.ts";

Deno.test("the command reference is current", async () => {
  const current = await Deno.readTextFile(REFERENCE_PAGE) === cliReference();
  assert.ok(current, "design/cli-reference.md is out of date: run deno task reference");
});

Deno.test("the reference keeps help text from turning into markup, and leaves out what is hidden", () => {
  const page = cliReference({
    name: "tool",
    summary: "Top",
    subcommands: [
      { name: "go", summary: "Go", flags: [{ name: "to", value: "A|B", description: "Like <this> or *" }] },
      { name: "secret", summary: "Hidden", hidden: true },
    ],
  });
  assert.ok(page.includes("| `--to A\\|B` | Like \\<this> or \\* |"));
  assert.doesNotMatch(page, /secret/);
});

Deno.test("every command has an example, and each example parses as that command", () => {
  for (const path of allCommands(ROOT)) {
    const { examples = [], load } = path[path.length - 1];
    assert.ok(examples.length || !load, `${wordsOf(path)} has no example`);
    for (const example of examples) {
      assert.equal(problemWith(example), undefined);
      assert.deepEqual(parseArgs(ROOT, argumentsOf(example)).path.slice(0, path.length), path, example);
    }
  }
});

Deno.test("a line that the table would refuse is noticed", () => {
  for (const line of ["swamp model", "swamp quest", "swamp model get a b", "swamp model get a --nope | cat"]) {
    assert.ok(problemWith(line), line);
  }
});

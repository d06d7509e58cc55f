import assert from "node:assert/strict";
import { Sandbox } from "../../../integration/support/sandbox.ts";
import { describeBundleError, parseBundleErrors } from "./bundle_errors.ts";
import type { ModuleGraph } from "./module_graph.ts";
import { fileUrl } from "./urls.ts";

const GRAPH: ModuleGraph = new Map([["file:///m.ts", [
  { specifier: "left-pad/x", line: 7, column: 8 },
  { specifier: "old", url: "npm:old@1", line: 9, column: 8 },
]]]);

function printed(message: string, at = "file:///m.ts:2:3"): string {
  return `error: ${message}\n    at ${at}\nerror: bundling failed\n\nStack backtrace:\n   0: <unknown>\n`;
}

Deno.test("a syntax error keeps its position, and an import gets the one that it has before types are stripped", () => {
  const errors = parseBundleErrors(printed("SyntaxError: Expected ;") + printed('Cannot get "old@1"'), GRAPH);
  assert.deepEqual(errors.map(describeBundleError), [
    "SyntaxError: Expected ; (at /m.ts:2:3)",
    'Cannot get "old@1" (at /m.ts:9:8)',
  ]);
  assert.deepEqual(errors.map(({ lasting }) => lasting), [true, false]);
});

Deno.test("a name that is not exported is found in the source, outside comments", () => {
  using box = new Sandbox({ "m.ts": '// gone\nimport { gone } from "./a.ts";' });
  const stderr = printed('No matching export in "a.ts" for import "gone"', `${fileUrl(box.path("m.ts"))}:1:1`);
  assert.deepEqual(parseBundleErrors(stderr, GRAPH)[0].place, { file: box.path("m.ts"), line: 2, column: 10 });
});

Deno.test("a bare name is explained by the project, and is lasting unless a registry has a say", () => {
  const cases = [
    [{}, /prefix it with npm:/, true],
    [{ unreadable: "package.json is torn" }, /: package\.json is torn$/, true],
    [{ ranges: { "left-pad": ">1 <2" } }, /left-pad fits >1 <2/, false],
  ] as const;
  for (const [project, reason, lasting] of cases) {
    const [error] = parseBundleErrors(printed('Import "left-pad/x" not a dependency'), GRAPH, project);
    assert.match(error.message, reason);
    assert.deepEqual([error.place?.line, error.lasting], [7, lasting]);
  }
});

Deno.test("what is said of every package blames no file, and a failure always has a message", () => {
  assert.equal(parseBundleErrors(printed("Could not find constraint 'old@1'"), GRAPH)[0].place, undefined);
  assert.deepEqual(parseBundleErrors("killed\n", GRAPH), [{ message: "killed", lasting: false }]);
  assert.match(parseBundleErrors("", GRAPH)[0].message, /without a message/);
});

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { bareImports, declarations, dynamicImportLines, hasDefaultExport, scanSource } from "./source_text.ts";

Deno.test("static imports are found in every form", () => {
  const source = scanSource(`import type { A } from "./a.ts";\nimport 'b';\nexport * from /** c */ "npm:c";
    Array.from("d");`);
  assert.deepEqual(source.imports, ["./a.ts", "b", "npm:c"]);
  assert.deepEqual(bareImports(source), ["b"]);
});

Deno.test("a dynamic import is found by its line, also in a template, but not as a method", () => {
  const source = scanSource('/*\n*/ import ("a");\nthing.import("b");\n`${import("c")}`;\n[...import("d")];');
  assert.deepEqual(dynamicImportLines(source), [2, 4, 5]);
});

Deno.test("nothing in a comment or a literal counts as code", () => {
  const decoys = fc.array(fc.constantFrom('import("x")', 'import "y"', "export default 1", "'", '"', " ", "§"));
  fc.assert(
    fc.property(decoys.map((parts) => parts.join("")), (text) => {
      const source = scanSource(`// ${text}\n/* ${text} */ f(${JSON.stringify(text)}, \`${text}\`);`);
      assert.deepEqual([source.imports, dynamicImportLines(source), hasDefaultExport(source)], [[], [], false]);
    }),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("a doc comment belongs to the module if it stands alone, and else to what follows", () => {
  assert.ok(scanSource("/** All */\n\nexport const a = 1;").hasModuleDoc);
  const source = scanSource("/** A */\nexport const a = 1;\nexport async function b() {}");
  assert.ok(!source.hasModuleDoc);
  assert.deepEqual(declarations(source).map(({ name, documented }) => [name, documented]), [["a", true], ["b", false]]);
});

import assert from "node:assert/strict";
import { tidyImports } from "./tidy_imports.ts";

Deno.test("a module keeps its names and the order of its chunks, and names each once", async () => {
  const folder = Deno.makeTempDirSync();
  try {
    const chunk = (name: string) => `(globalThis.loaded??=[]).push("${name}");export const x="${name}",y=2;`;
    for (const name of ["a", "b", "c"]) Deno.writeTextFileSync(`${folder}/${name}.js`, chunk(name));
    const tidy = tidyImports(
      'import"./b.js";import{x as p}from"./a.js";var q=p;import{}from"./b.js";import{y}from"./a.js";' +
        'export default[q,y,(await import("./c.js")).x,globalThis.loaded];',
    );
    assert.deepEqual(tidy.match(/\bfrom"[^"]*"|[^$]import\("/g), ['from"./b.js"', 'from"./a.js"']);
    Deno.writeTextFileSync(`${folder}/main.js`, tidy);
    assert.deepEqual((await import(`file://${folder}/main.js`)).default, ["a", 2, "c", ["b", "a", "c"]]);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});

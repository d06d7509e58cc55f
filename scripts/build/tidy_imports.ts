// Deno resolves each import that it sees in a module, at each start: a merged chunk repeats one a hundred times, and the
// command table has as many that are not taken.
const STATIC_IMPORT = /\bimport(?:\{([^}]*)\}from)?"(\.\/[\w.-]+\.js)";?/g;
const DYNAMIC_IMPORT = /\bimport\(("\.\/[\w.-]+\.js")\)/g;

/** A minified module that means the same, with one import of each chunk, and its dynamic ones out of Deno's sight. */
export function tidyImports(source: string): string {
  const byChunk = Map.groupBy(source.matchAll(STATIC_IMPORT), ([, , chunk]) => chunk);
  const imports = Array.from(
    byChunk,
    ([chunk, all]) => `import{${all.map(([, names]) => names).filter(Boolean).join()}}from"${chunk}";`,
  );
  const rest = source.replace(STATIC_IMPORT, "");
  const hidden = rest.replace(DYNAMIC_IMPORT, "$$import($1)");
  return imports.join("") + (hidden === rest ? "" : "var $import=(chunk=>import(chunk));") + hidden;
}

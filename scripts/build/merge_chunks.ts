// The bundler makes a chunk for each set of commands that share some code, so that a method's run would load seventy,
// at a third of a millisecond each. This joins the chunks that are loaded together anyway.
import { join } from "pathe";
import { LATE_YAML } from "./late_library.ts";
import { BUNDLE, run } from "./run.ts";

const STATIC_IMPORT = /\b(?:from|import)"\.\/(chunk-\w+\.js)"/g;

/** Replaces by `name` the chunks that these files of a minified bundle load, however indirectly. */
export async function mergeChunks(folder: string, starts: string[], name: string, scratch: string): Promise<void> {
  const files = new Map(
    Array.from(Deno.readDirSync(folder), (file) => [file.name, Deno.readTextFileSync(join(folder, file.name))]),
  );
  const reached = new Set(starts);
  for (const file of reached) {
    for (const [, chunk] of files.get(file)?.matchAll(STATIC_IMPORT) ?? []) reached.add(chunk);
  }
  const members = [...reached].filter((file) => !starts.includes(file));
  const prefixOf = (chunk: string): string => `$${members.indexOf(chunk)}`;

  const exports = members.map((chunk) => {
    const text = files.get(chunk) ?? "";
    // Other files stay outside, under a name that the bundler leaves alone.
    const apart = text.replace(
      /\b(from|import\(?)"\.\/([\w.-]+\.js)"/g,
      (whole, word, file) => members.includes(file) ? whole : `${word}"outside/${file}"`,
    );
    Deno.writeTextFileSync(join(scratch, chunk), apart);
    const names = bindings(/\bexport\{([^}]*)\};?\s*(\/\*![^]*)?$/.exec(text)?.[1]).map((pair) => pair[1]);
    return `export { ${names.map((one) => `${one} as ${prefixOf(chunk)}_${one}`).join(", ")} } from "./${chunk}";`;
  });
  Deno.writeTextFileSync(join(scratch, name), exports.join("\n"));
  const flags = ["--minify", "--external=outside/*", `--external=${LATE_YAML}`];
  const merged = await run(Deno.execPath(), [...BUNDLE, ...flags, name], { cwd: scratch });
  Deno.writeTextFileSync(join(folder, name), merged.replaceAll('"outside/', '"./'));

  for (const [file, text] of files) {
    const rewritten = text.replace(/\bimport(?:\{([^}]*)\}from)?"\.\/(chunk-\w+\.js)"/g, (whole, list, chunk) => {
      if (!members.includes(chunk)) return whole;
      return `import{${
        bindings(list).map(([one, local]) => `${prefixOf(chunk)}_${one} as ${local}`).join()
      }}from"./${name}"`;
    });
    if (members.includes(file)) Deno.removeSync(join(folder, file));
    else Deno.writeTextFileSync(join(folder, file), rewritten);
  }
}

/** `a as b,c` gives `[a, b]` and `[c, c]`. */
function bindings(list = ""): string[][] {
  return list.split(",").filter(Boolean).map((binding) => binding.split(" as ")).map((
    [one, other = one],
  ) => [one, other]);
}

// Libraries that are called synchronously, and by few commands. As a module, one would have to load with its caller, so
// it ships as a script, which its first use evaluates. Deno keeps a script's compiled code as it does a module's.
import { join } from "pathe";
import { BUNDLE, run } from "./run.ts";

/** The bundler is told to leave it out. */
export const LATE_YAML = "js-yaml";
const IMPORT = new RegExp(`\\bimport\\*as ([\\w$]+) from"${LATE_YAML}";`, "g");

/** Writes the library's script into the folder. Gives an expression for the top of a module there: a function that loads it. */
export async function lateLibrary(specifier: string, folder: string, scratch: string): Promise<string> {
  const script = `${specifier.replaceAll("/", "-")}.script.js`;
  Deno.writeTextFileSync(join(scratch, script), `export * from "${specifier}";`);
  const code = await run(Deno.execPath(), [...BUNDLE, "--minify", "--format=cjs", join(scratch, script)]);
  Deno.writeTextFileSync(join(folder, script), `(function(module){"use strict";${code}\nreturn module.exports})({});`);
  // It takes hold of what it needs before an extension can replace that. `Deno.internal` is no public interface, but the
  // program runs only on the Deno that it is packed with.
  return `(function (read, evaluate, { dirname, url }) {
    return (function () {
      const [library, failure] = evaluate(read(dirname + "/${script}"), url.replace(/[^/]*$/, "${script}"));
      if (failure) throw failure.thrown;
      return library;
    });
  })(Deno.readTextFileSync, Deno[Deno.internal].core.evalContext, import.meta)`;
}

/** A minified module whose `import * as` of js-yaml is replaced by a stand-in, which calls `loader` once asked. */
export function withLateYaml(source: string, loader: string): string {
  const standIn = `new Proxy({load:${loader}},{get:((kept,name)=>(kept.library??=kept.load())[name])})`;
  const result = source.replace(IMPORT, (_whole, name) => `var ${name}=${standIn};`);
  if (result.includes(`from"${LATE_YAML}"`)) throw new Error(`Import ${LATE_YAML} with "* as" only`);
  return result;
}

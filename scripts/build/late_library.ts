// js-yaml is called synchronously, and by few commands. As a module it would have to load with its caller, so it ships as
// a script, which its first use evaluates. Deno keeps a script's compiled code as it does a module's.
import { join } from "pathe";
import { BUNDLE, run } from "./run.ts";

export const LATE_LIBRARY = "js-yaml";
const SCRIPT = `${LATE_LIBRARY}.script.js`;
const IMPORT = new RegExp(`\\bimport\\*as ([\\w$]+) from"${LATE_LIBRARY}";`, "g");
/** `Deno.internal` is no public interface, but the program runs only on the Deno that it is packed with. */
const STAND_IN = `new Proxy({}, { get: (function (kept, name) {
  if (kept.library) return kept.library[name];
  const url = new URL("${SCRIPT}", import.meta.url);
  const [library, failure] = Deno[Deno.internal].core.evalContext(Deno.readTextFileSync(url), url.href);
  if (failure) throw failure.thrown;
  return (kept.library = library)[name];
}) })`;

/** To a minified bundle that was built without it, and that imports it only as a whole, with `* as`. */
export async function addLateLibrary(folder: string, scratch: string): Promise<void> {
  for (const { name } of Array.from(Deno.readDirSync(folder))) {
    const text = Deno.readTextFileSync(join(folder, name)).replace(IMPORT, `var $1=${STAND_IN};`);
    if (text.includes(`from"${LATE_LIBRARY}"`)) throw new Error(`Import ${LATE_LIBRARY} with "* as" only (in ${name})`);
    Deno.writeTextFileSync(join(folder, name), text);
  }
  Deno.writeTextFileSync(join(scratch, SCRIPT), `export * from "${LATE_LIBRARY}";`);
  const code = await run(Deno.execPath(), [...BUNDLE, "--minify", "--format=cjs", join(scratch, SCRIPT)]);
  Deno.writeTextFileSync(join(folder, SCRIPT), `(function(module){"use strict";${code}\nreturn module.exports})({});`);
}

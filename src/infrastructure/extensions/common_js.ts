import { dirname, join, resolve } from "pathe";
import { diskReader } from "../files/disk_reader.ts";

/** A CommonJS module as the bundler wraps it: the line with its path, then its body. */
const WRAPPED = /^( {2}"([^"\n]+)"\((?:exports\d*(?:, module\d*)?)?\) \{)(\n[^]*?\n {2}\}\n\}\);)$/gm;
const ASKS_FOR_PLACE = /\b__(?:dirname|filename)\b|\b__require\.resolve\(|\b__require\("[^"\n]*\.node"\)/;

/**
 * Tells each CommonJS module of a build where its source lies, which the bundler does not, so that it finds the files
 * beside it. No line is added, so the source maps stay true. `base` is the folder in which the bundler ran.
 */
export function placeCommonJs(build: string, base: string): void {
  for (const { name } of diskReader.list(build).filter(({ name }) => name.endsWith(".js"))) {
    const text = Deno.readTextFileSync(join(build, name));
    if (!ASKS_FOR_PLACE.test(text)) continue;
    const placed = text.replace(WRAPPED, (whole, head: string, path: string, body: string) => {
      if (!ASKS_FOR_PLACE.test(body)) return whole;
      const file = resolve(base, path);
      return `${head} var __filename = ${JSON.stringify(file)}, __dirname = ${JSON.stringify(dirname(file))}, ` +
        `__require = globalThis.process.getBuiltinModule("node:module").createRequire(__filename);${body}`;
    });
    Deno.writeTextFileSync(join(build, name), placed);
  }
}

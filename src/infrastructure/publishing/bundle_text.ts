// Works on what the bundler wrote, where a comment with its path comes before the code of each module.
import jsTokens from "js-tokens";
import { resolve } from "pathe";
import { encodeText } from "../../domain/common/text.ts";
import { memoize } from "../../domain/common/values.ts";
import { shownPath } from "../../domain/files/paths.ts";
import { jointName } from "../../domain/publishing/contents.ts";

/** A module's comment, and the key under which a lazily run one is kept. */
const MODULE_PATH = /(?<=^\/\/ )\.\.\/.*$|(?<=^ {2}(?:async )?")\.\.\/[^"\n]*(?="\()/gm;
const IN_PACKAGE = /^.*\/node_modules\/(.*)|\/npm\/.*?\/((?:@[^/]+\/)?[^/]+\/\d+\.\d+\.\d+[^/]*\/.*)/;

export interface Origins {
  /** The folder in which the bundler ran. */
  scratch: string;
  repository: string;
  /** The local files that went in. */
  inputs: Set<string>;
}

/** Names modules by their package or their place in the repository, and not by where this machine keeps them. */
export function withoutMachinePaths(text: string, { scratch, repository, inputs }: Origins): string {
  return text.replace(MODULE_PATH, (path) => {
    const file = resolve(scratch, path);
    if (inputs.has(file)) return shownPath(repository, file).replace(/^\/.*\//, "");
    const [, installed, cached] = IN_PACKAGE.exec(path) ?? [];
    return installed ?? cached ? `npm:${installed ?? cached}` : path;
  });
}

/**
 * Cuts a bundle of several entries, each exported under its `jointName`, into one module for each: all of the text but
 * the local files that the entry does not import. The bundler has made every name unique, so nothing needs renaming.
 * Entries get the same array for the same stretch. `undefined` if the text is not as expected.
 */
export function cutApart(text: string, inputsOfEach: string[][], origins: Origins): Uint8Array[][] | undefined {
  const end = text.lastIndexOf("\nexport {\n") + 1;
  const [, list, licences] = /^export \{([^}]*)\};\n([^]*)/.exec(text.slice(end)) ?? [];
  const stretches = list && stretchesOf(text.slice(0, end), origins);
  if (!stretches) return undefined;
  const encode = memoize((stretch: Stretch) => encodeText(withoutMachinePaths(stretch.text, origins)));
  const cut = inputsOfEach.map((inputs, index) => {
    const kept = stretches.filter(({ file }) => !file || inputs.includes(file));
    const namespace = new RegExp(`(\\S+) as ${jointName(index)}\\b`).exec(list)?.[1];
    const exports = namespace && exportsOf(namespace, kept.filter(({ file }) => file === inputs[0]));
    return exports ? [...kept.map(encode), encodeText(exports + licences)] : undefined;
  });
  return cut.every((parts) => parts !== undefined) ? cut : undefined;
}

/** The code of one local file, or all that stands between two of them. */
interface Stretch {
  file?: string;
  text: string;
}

function stretchesOf(text: string, { scratch, inputs }: Origins): Stretch[] | undefined {
  const stretches: Stretch[] = [];
  const comments = /^\/\/ (\.\.\/.*)$/gm;
  let done = 0;
  for (let found; (found = comments.exec(text));) {
    const file = resolve(scratch, found[1]);
    if (!inputs.has(file) && IN_PACKAGE.test(found[1])) continue;
    if (!inputs.has(file)) return undefined;
    const end = endOfModule(text, comments.lastIndex);
    if (found.index > done) stretches.push({ text: text.slice(done, found.index) });
    stretches.push({ file, text: text.slice(found.index, end) });
    done = comments.lastIndex = end;
  }
  return [...stretches, { text: text.slice(done) }];
}

/** The next comment at the start of a line. A template may hold what looks like one, so its tokens are read. */
function endOfModule(text: string, start: number): number {
  const guess = text.indexOf("\n// ", start) + 1 || text.length;
  if (!text.slice(start, guess).includes("`")) return guess;
  let at = start;
  for (const { type, value } of jsTokens(text.slice(start))) {
    if (type === "SingleLineComment" && value.startsWith("// ") && text[at - 1] === "\n") break;
    at += value.length;
  }
  return at;
}

/** The statements that export what the bundler put into an entry's namespace object. */
function exportsOf(namespace: string, own: Stretch[]): string | undefined {
  const text = own.map((stretch) => stretch.text).join("");
  const start = text.indexOf(`__export(${namespace}, {\n`);
  if (start < 0) return undefined;
  const block = text.slice(start, text.indexOf("\n});", start));
  const names = Array.from(block.matchAll(/^ {2}(.+?): \(\) => /gm), ([, name]) => name);
  const local = (index: number): string => `__swamp_export${index}`;
  return `const { ${names.map((name, index) => `${name}: ${local(index)}`).join(", ")} } = ${namespace};\n` +
    `export { ${names.map((name, index) => `${local(index)} as ${name}`).join(", ")} };\n`;
}

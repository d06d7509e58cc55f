// What the bundler follows in a module and `deno info` does not, read off its text.
import jsTokens, { type Token } from "js-tokens";
import { dirname, join } from "pathe";
import { searchableText } from "../../domain/files/decode.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import type { Import } from "./module_graph.ts";
import { filesMatching, type Pattern } from "./patterns.ts";
import type { Project } from "./project.ts";
import { fileUrl, pathOfUrl } from "./urls.ts";

export interface ModuleText {
  patterns: Pattern[];
  /** The files that fit them, and those that a call of `import` or `require` names in any way, missing ones too. */
  called: Required<Import>[];
  /** The specifiers of the imports that bind no name. */
  effects: string[];
}

/** A call whose argument begins with a relative path and goes on with `${` or `+`, and the text that it ends in. */
const COMPUTED =
  /\b(?:import|require)\(\s*["'`](\.\.?\/[^"'`$]*)(?:\$\{|["'`]\s*\+)(?:[^(),]*?([\w.-]*)["'`]\s*[,)])?/g;
const ENDINGS = [".ts", ".tsx", ".mts", ".js", ".jsx", ".mjs", ".cjs", ".json"];

export function readModule(url: string, { imports }: Project): ModuleText {
  const path = pathOfUrl(url);
  const whole = searchableText(ifPresent(() => Deno.readFileSync(path)));
  // Lines of comment go. Such a line may also end a comment or a template, so tokens are read from the whole.
  const text = whole.replace(/^[ \t]*(\/\/|\* ).*/gm, "");
  const patterns = Array.from(
    text.matchAll(COMPUTED),
    ([, start, end = ""]): Pattern => [join(dirname(path), start), end],
  );
  const matches = patterns.flatMap(filesMatching).map(fileUrl).map((match) => ({ specifier: match, url: match }));
  const named = namesInCalls(whole).flatMap((specifier) => {
    const target = specifier.startsWith(".") ? new URL(specifier, url).href : mapped(specifier, imports);
    return target?.startsWith("file:") ? { specifier, url: guessed(target) } : [];
  });
  return {
    patterns,
    called: [...matches, ...named].map((one) => ({ ...one, line: 1, column: 1 })),
    effects: Array.from(text.matchAll(/\bimport\s*["'](?!node:)([^"'\n]+)/g), ([, specifier]) => specifier),
  };
}

/** The whole strings in each call's argument, as both in `import(mac ? "./a.ts" : "./b.ts")`. */
function namesInCalls(text: string): string[] {
  if (!/\b(import|require)\s*\(/.test(text)) return [];
  const tokens = tokensOf(text).filter(({ type }) => !/Comment|WhiteSpace|LineTerminator/.test(type));
  let depth = 0;
  return tokens.flatMap(({ type, value }, at) => {
    if (value === "(" && (depth || /^(import|require)$/.test(tokens[at - 1]?.value))) depth++;
    else if (value === ")" && depth) depth--;
    const isWhole = /^(StringLiteral|NoSubstitutionTemplate)$/.test(type) && tokens[at + 1]?.value !== "+";
    return depth && isWhole && /^.(\.\.?\/|[^.])[^%?#\\]*.$/.test(value) ? value.slice(1, -1) : [];
  });
}

/** None if a literal of megabytes overflows the stack. A build that holds a file which is missed here is not kept. */
function tokensOf(text: string): Token[] {
  try {
    return Array.from(jsTokens(text));
  } catch (error) {
    if (error instanceof RangeError) return [];
    throw error;
  }
}

function mapped(specifier: string, imports: Project["imports"]): string | undefined {
  const [key] = Object.keys(imports).filter((key) => key.endsWith("/") ? specifier.startsWith(key) : key === specifier)
    .sort((a, b) => b.length - a.length);
  return key && imports[key] + specifier.slice(key.length);
}

/** The file that the bundler would take for the URL, or else the URL itself. */
function guessed(url: string): string {
  const path = pathOfUrl(url);
  const found = [path, ...spellings(path)].find((one) => diskReader.kind(one) === "file");
  return found ? fileUrl(found) : url;
}

export function stemOf(path: string): string {
  return path.replace(/(\/index)?\.m?[jt]sx?$/, "");
}

/** The files that an import of this path may mean, since it can leave out or misname the ending. */
export function spellings(path: string): string[] {
  return [stemOf(path), `${stemOf(path)}/index`].flatMap((start) => ENDINGS.map((ending) => start + ending));
}

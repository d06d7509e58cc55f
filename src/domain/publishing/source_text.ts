// What can be told of a TypeScript file without building it, so also of one that does not build.
import jsTokens from "js-tokens";

export interface SourceText {
  /** The file line for line, with comments gone and each literal reduced to a token that holds none of its text. */
  code: string;
  /** The specifiers of its static imports and re-exports, those of types too. */
  imports: string[];
  hasModuleDoc: boolean;
}

/** Stands in `code` for a doc comment. */
const DOC = "§";
const MODULE_DOC = /^(?:\s|\/\/.*\n)*\/\*\*((?:(?!\*\/)[^])*)\*\/(\s*import\b|\s*\n\s*\n)?/;

export function scanSource(text: string): SourceText {
  const strings: string[] = [];
  let code = "";
  for (const { type, value } of jsTokens(text)) {
    const breaks = (): string => value.replace(/[^\n]+/g, "");
    if (type === "StringLiteral") code += `"${strings.push(value.slice(1, -1)) - 1}"${breaks()}`;
    else if (type.endsWith("Comment")) code += (value.startsWith("/**") ? DOC : " ") + breaks();
    else if (type.includes("Template") || type === "RegularExpressionLiteral") code += "``" + breaks();
    else code += value;
  }
  const imports = Array.from(code.matchAll(/(?<![\w$.])(?:import|from)[\s§]*"(\d+)"/g), ([, index]) => strings[+index]);
  const [, doc = "", standsAlone] = MODULE_DOC.exec(text) ?? [];
  return { code, imports, hasModuleDoc: Boolean(standsAlone) || doc.includes("@module") };
}

export function isRelative(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

/** The imports that only an import map or a `package.json` can resolve. */
export function bareImports({ imports }: SourceText): string[] {
  return [...new Set(imports.filter((one) => !isRelative(one) && !/^(\/|[a-z][a-z\d+.-]*:)/i.test(one)))];
}

/** The numbers of the lines on which code fits a global pattern. */
export function linesWith({ code }: SourceText, pattern: RegExp): number[] {
  return Array.from(code.matchAll(pattern), ({ index }) => code.slice(0, index).split("\n").length);
}

export function dynamicImportLines(source: SourceText): number[] {
  return linesWith(source, /(?<![\w$#]|(?<!\.\.)\.)import[\s§]*\(/g);
}

const DECLARATION = new RegExp(
  String.raw`(${DOC}\s*|^)(export\s+)?(?:(default)\b|(?:(?:declare|abstract|async|const(?=\s+enum\s))\s+)*` +
    String.raw`(?:const|let|var|function|class|interface|type|enum|namespace)[\s*]+([\w$]+))`,
  "gm",
);

export interface Declared {
  name: string;
  exported: boolean;
  documented: boolean;
}

/** What a formatted file declares at its top level, and whatever has a doc comment. */
export function declarations({ code }: SourceText): Declared[] {
  return Array.from(code.matchAll(DECLARATION), ([, doc, exported, fallback, name]) => ({
    name: fallback ?? name,
    exported: Boolean(exported),
    documented: doc !== "",
  }));
}

/** Each name in an `export { … }`, as the name that it was declared under and the one that it is given. */
export function listedExports({ code }: SourceText): { declared: string; name: string }[] {
  return Array.from(code.matchAll(/\bexport\s*(?:type\s*)?\{([^}]*)\}/g)).flatMap(([, list]) =>
    Array.from(list.matchAll(/(?:\btype\s+)?([\w$]+)(?:\s+as\s+([\w$]+))?/g), ([, declared, name = declared]) => ({
      declared,
      name,
    }))
  );
}

export function hasDefaultExport(source: SourceText): boolean {
  return /\bexport\s+default\s+(?!interface\b)/.test(source.code) ||
    listedExports(source).some(({ name }) => name === "default");
}

import { parse, type ParseError, printParseErrorCode } from "jsonc-parser";
import { basename, dirname, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { type Fields, filterEntries, isFields, mapValues } from "../../domain/common/values.ts";
import { readText } from "../../domain/files/parse.ts";
import { diskReader } from "../files/disk_reader.ts";
import { isSharedZod } from "./shared_zod.ts";
import { fileUrl } from "./urls.ts";

type Imports = Record<string, string>;

/** How a group of files resolves its imports, with every path made absolute. */
export interface Project {
  imports: Imports;
  scopes: Record<string, Imports>;
  /** The dependencies whose range does not fit into a specifier. */
  ranges: Imports;
  /** What is wrong with the `package.json`, which matters only to a file that has a bare import. */
  unreadable?: string;
  compilerOptions: Fields;
  npmrc: string;
  /** Import maps that a `deno.json` names. */
  linkedFiles: string[];
}

/** The options that change the code that comes out. The others concern type checks, which are not made. */
const EMIT_OPTIONS = /^(jsx|experimentalDecorators|emitDecoratorMetadata|verbatimModuleSyntax)/;

/**
 * The project that these files, nearest first, describe: the nearest `deno.json`, over that of its workspace, over the
 * dependencies of the nearest `package.json`.
 * @throws SwampError if a `deno.json` or an import map is malformed.
 */
export function readProject(files: string[]): Project {
  const named = (...names: string[]): string[] => files.filter((path) => names.includes(basename(path)));
  const [nearest, ...outer] = named("deno.json", "deno.jsonc");
  const workspace = outer.find((path) => readJsonc(path).workspace);
  const project: Project = {
    ...dependencies(named("package.json").at(0)),
    scopes: {},
    compilerOptions: {},
    npmrc: named(".npmrc").map((path) => readText(diskReader, path))[0] ?? "",
    linkedFiles: [],
  };
  for (const path of [workspace, nearest].filter((path) => path !== undefined)) {
    const config = readJsonc(path);
    const mapFile = typeof config.importMap === "string" ? resolve(dirname(path), config.importMap) : path;
    if (mapFile.includes("\0")) {
      throw new SwampError("invalid_file", "importMap is not a path", { place: { file: path } });
    }
    const { imports, scopes } = mapFile === path ? config : readJsonc(mapFile);
    if (mapFile !== path) project.linkedFiles.push(mapFile);
    Object.assign(project.imports, absolute(imports, mapFile));
    for (const [scope, inner] of Object.entries(fields(scopes))) {
      project.scopes[urlIn(mapFile, scope)] = absolute(inner, mapFile);
    }
    Object.assign(
      project.compilerOptions,
      filterEntries(fields(config.compilerOptions), (key) => EMIT_OPTIONS.test(key)),
    );
  }
  return project;
}

/** The text of the project's import map. That has no wildcards, so each spelling of zod 4 in use gets an entry. */
export function importMap({ imports, scopes }: Project, specifiers: string[]): string {
  const spellings = ["zod", "zod/v4", "npm:zod", "npm:zod@4", ...specifiers.filter(isSharedZod)];
  const zod = Object.fromEntries(spellings.map((name) => [name, "./zod.js"]));
  return JSON.stringify({
    imports: { "zod/": "npm:/zod@4/", ...completed(imports), ...zod },
    scopes: mapValues(scopes, completed),
  });
}

/** What to tell the author of a bare import that does not resolve. */
export function whyUnresolved({ unreadable, ranges }: Partial<Project>, specifier: string): string {
  const [name, range] = Object.entries(ranges ?? {}).find(([name]) => namesPackage(specifier, name)) ?? [];
  if (name) return `no version of ${name} fits ${range}, or its registry cannot be reached`;
  return unreadable ?? "prefix it with npm: or jsr:, or map it in a deno.json";
}

export function namesPackage(specifier: string, name: string): boolean {
  return specifier === name || specifier.startsWith(`${name}/`);
}

/** As in a deno.json, the name of a package also stands for the paths inside it. */
function completed(imports: Imports): Imports {
  const inside = Object.entries(imports)
    .filter(([key, target]) => !key.endsWith("/") && /^(npm|jsr):.*[^/]$/.test(target))
    .map(([key, target]) => [`${key}/`, `${target.replace(/:\/?/, ":/")}/`]);
  const shared = mapValues(imports, (target, key) => isSharedZod(key) || isSharedZod(target) ? "./zod.js" : target);
  return { ...Object.fromEntries(inside), ...shared };
}

function fields(value: unknown): Fields {
  return isFields(value) ? value : {};
}

function urlIn(mapFile: string, text: string): string {
  const url = URL.parse(text, fileUrl(mapFile));
  if (url) return url.href;
  throw new SwampError("invalid_file", `${JSON.stringify(text)} is neither a path nor a URL`, {
    place: { file: mapFile },
  });
}

function absolute(imports: unknown, mapFile: string): Imports {
  const anchor = (text: string): string => /^\.{0,2}\//.test(text) ? urlIn(mapFile, text) : text;
  return Object.fromEntries(
    Object.entries(fields(imports)).map(([key, target]) => [anchor(key), anchor(String(target))]),
  );
}

function dependencies(path: string | undefined): Pick<Project, "imports" | "ranges" | "unreadable"> {
  let manifest: Fields;
  try {
    manifest = path ? readJsonc(path) : {};
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    return { imports: {}, ranges: {}, unreadable: error.message };
  }
  const all = mapValues({ ...fields(manifest.devDependencies), ...fields(manifest.dependencies) }, String);
  const specifiers = mapValues(all, (range, name) => /^(npm|jsr):/.test(range) ? range : `npm:${name}@${range || "*"}`);
  // A folder or a git address is neither.
  return {
    imports: filterEntries(specifiers, (_name, specifier) => /^\w+:@?[^@]+(@[\^~]?[\w.*+-]+)?$/.test(specifier)),
    ranges: filterEntries(all, (_name, range) => /^[^:/]*[\s<=>|][^:/]*$/.test(range)),
  };
}

function readJsonc(path: string): Fields {
  const text = readText(diskReader, path) ?? "";
  const errors: ParseError[] = [];
  const value = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (!errors.length) return fields(value);
  const lines = text.slice(0, errors[0].offset).split("\n");
  const place = { file: path, line: lines.length, column: lines[lines.length - 1].length + 1 };
  throw new SwampError("invalid_file", `not valid JSON (${printParseErrorCode(errors[0].error)})`, { place });
}

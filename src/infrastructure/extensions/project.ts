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
 * @throws SwampError if one of them does not parse.
 */
export function readProject(files: string[]): Project {
  const named = (...names: string[]): string[] => files.filter((path) => names.includes(basename(path)));
  const [nearest, ...outer] = named("deno.json", "deno.jsonc");
  const workspace = outer.find((path) => readJsonc(path).workspace);
  const project: Project = {
    imports: named("package.json").slice(0, 1).map(dependencies)[0] ?? {},
    scopes: {},
    compilerOptions: {},
    npmrc: named(".npmrc").map((path) => readText(diskReader, path))[0] ?? "",
    linkedFiles: [],
  };
  for (const path of [workspace, nearest].filter((path) => path !== undefined)) {
    const config = readJsonc(path);
    const mapFile = typeof config.importMap === "string" ? resolve(dirname(path), config.importMap) : path;
    const { imports, scopes } = mapFile === path ? config : readJsonc(mapFile);
    if (mapFile !== path) project.linkedFiles.push(mapFile);
    Object.assign(project.imports, absolute(imports, mapFile));
    for (const [scope, inner] of Object.entries(fields(scopes))) {
      project.scopes[new URL(scope, fileUrl(mapFile)).href] = absolute(inner, mapFile);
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

function absolute(imports: unknown, mapFile: string): Imports {
  const anchor = (text: string): string => /^\.{0,2}\//.test(text) ? new URL(text, fileUrl(mapFile)).href : text;
  return Object.fromEntries(
    Object.entries(fields(imports)).map(([key, target]) => [anchor(key), anchor(String(target))]),
  );
}

function dependencies(path: string): Imports {
  const manifest = readJsonc(path);
  const all = { ...fields(manifest.devDependencies), ...fields(manifest.dependencies) };
  const specifiers = mapValues(
    all,
    (range, name) => /^(npm|jsr):/.test(String(range)) ? String(range) : `npm:${name}@${range}`,
  );
  // A specifier has no room for a range with spaces, and none for a folder or a git address.
  return filterEntries(specifiers, (_name, specifier) => /^\w+:@?[^@]+@[^\s:/]+$/.test(specifier));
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

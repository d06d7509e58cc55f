// Learns what entry files are built from, before they are bundled, and gives the bundler an import map to suit.
import { basename, join } from "pathe";
import { memoize, own } from "../../domain/common/values.ts";
import {
  type Import,
  localModulesBelow,
  type ModuleGraph,
  parseModuleErrors,
  parseModuleGraph,
} from "./module_graph.ts";
import { type ModuleText, readModule, spellings, stemOf } from "./module_text.ts";
import type { Pattern } from "./patterns.ts";
import { importMap, namesPackage, type Project } from "./project.ts";
import type { DenoResult } from "./runtime.ts";
import type { Scratch } from "./scratch.ts";
import { fileUrl, pathOfUrl } from "./urls.ts";

/** What one entry file is built from. */
export interface Sources {
  /** The entry file, each local file that it imports, and missing ones that would be imported if they were there. */
  inputs: string[];
  patterns: Pattern[];
  /** Every import in those files, with the path of the file that has it. */
  imports: (Import & { file: string })[];
  /** One of them imports a module only for its effect, so the order in which its modules run may matter. */
  ordered: boolean;
}

export type Survey = { graph: ModuleGraph; sources: Sources[] } | { failure: string };

/** A module that imports every entry file. */
export const ALL = "all.js";

/** The sources are in the order of `paths`. Healthy files take one call of `deno info`, with rare exceptions below. */
export async function survey(paths: string[], project: Project, scratch: Scratch): Promise<Survey> {
  const read = memoize((url: string) => readModule(url, project));
  const roots = new Set(paths.map(fileUrl));
  scratch.write("imports.json", importMap(project, []));
  for (;;) {
    scratch.write(ALL, Array.from(roots, (url) => `import ${JSON.stringify(url)};`).join("\n"));
    const info = await inspect(scratch);
    if (!info.ok) return { failure: info.stderr };
    const graph = parseModuleGraph(info.stdout);
    const shim = fileUrl(join(scratch.folder, "zod.js"));
    for (const [url, imports] of graph) graph.set(url, imports.filter((one) => one.url !== shim));

    // The bundler follows more computed imports than `deno info` does, which then has to be told of their files.
    const unseen: string[] = [];
    for (const [url, imports] of graph) {
      for (const called of url.startsWith("file:") ? read(url).called : []) {
        if (imports.some(({ specifier }) => specifier === called.specifier)) continue;
        imports.push(called);
        if (!graph.has(called.url) && !roots.has(called.url)) unseen.push(called.url);
      }
    }
    unseen.forEach((url) => roots.add(url));
    if (unseen.length) continue;

    const specifiers = [...new Set([...graph.values()].flat().map(({ specifier }) => specifier))];
    scratch.write("imports.json", importMap(await withVersions(project, specifiers, scratch), specifiers));
    return { graph, sources: paths.map((path) => sourcesOf(localModulesBelow(graph, fileUrl(path)), graph, read)) };
  }
}

/** Remote modules are part of the graph, as they may pin zod. The bundler finds them downloaded. */
async function inspect(scratch: Scratch): Promise<DenoResult> {
  const info = (...flags: string[]): Promise<DenoResult> => scratch.info("--no-npm", ...flags, ALL);
  const first = await info();
  // One remote module can end the whole call. The bundler will find out which files that concerns.
  if (!first.ok) return await info("--no-remote");
  // Deno remembers a 404.
  const notFound = [...parseModuleErrors(first.stdout).values()]
    .flatMap((message) => /^Module not found "(https?:[^",]+)"/.exec(message)?.[1] ?? []);
  const again = notFound.length ? await info(`--reload=${notFound.join()}`) : first;
  return again.ok ? again : first;
}

/** A specifier has no room for a range like `>=2 <4`, so Deno is asked which version of each package in use it means. */
async function withVersions(project: Project, specifiers: string[], scratch: Scratch): Promise<Project> {
  const imports = { ...project.imports };
  for (const [name, range] of Object.entries(project.ranges)) {
    if (own(imports, name) || name === "zod" || !specifiers.some((one) => namesPackage(one, name))) continue;
    const version = await scratch.versionOf(name, range);
    if (version) imports[name] = `npm:${name}@${version}`;
  }
  return { ...project, imports };
}

function sourcesOf(urls: string[], graph: ModuleGraph, read: (url: string) => ModuleText): Sources {
  const imports = urls.flatMap((url) => {
    const file = pathOfUrl(url);
    return (graph.get(url) ?? []).map((one) => ({ ...one, file }));
  });
  return {
    inputs: [...new Set([...urls.map(pathOfUrl), ...imports.flatMap((one) => rivals(one, graph))])],
    patterns: urls.flatMap((url) => graph.has(url) ? read(url).patterns : []),
    imports,
    ordered: urls.some((url) => graph.get(url)?.some(({ specifier }) => read(url).effects.includes(specifier))),
  };
}

/** The files that an import without its file's exact name could come to mean, if somebody made them. */
function rivals({ specifier, url }: Import, graph: ModuleGraph): string[] {
  if (!url?.startsWith("file:")) return [];
  const path = pathOfUrl(url);
  // A name that an import map gives for one file is no guess, however it differs.
  const guessed = basename(specifier) !== basename(path) &&
    (specifier.startsWith(".") || specifier.includes(`/${basename(stemOf(path))}`));
  return graph.has(url) && !guessed ? [] : spellings(path);
}

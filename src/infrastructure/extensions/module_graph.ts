import { oneLine } from "../../domain/common/text.ts";

export interface Import {
  /** As written. */
  specifier: string;
  /** Absent if it does not resolve. */
  url?: string;
  line: number;
  column: number;
}

interface DenoInfo {
  modules: {
    specifier: string;
    error?: string;
    dependencies?: {
      specifier: string;
      code?: { specifier?: string; span: { start: { line: number; character: number } } };
    }[];
  }[];
}

/** The imports of each module that loads, by its URL. Type-only imports are left out: they cannot change a bundle. */
export type ModuleGraph = Map<string, Import[]>;

/** From the output of `deno info --json`. */
export function parseModuleGraph(json: string): ModuleGraph {
  const { modules }: DenoInfo = JSON.parse(json);
  return new Map(
    modules.filter(({ error }) => !error).map(({ specifier, dependencies = [] }) => [
      specifier,
      dependencies.flatMap(({ specifier, code }) =>
        code
          ? { specifier, url: code.specifier, line: code.span.start.line + 1, column: code.span.start.character + 1 }
          : []
      ),
    ]),
  );
}

/** From the same output: why each module that could not be had failed, by its URL. */
export function parseModuleErrors(json: string): Map<string, string> {
  const { modules }: DenoInfo = JSON.parse(json);
  return new Map(modules.flatMap(({ specifier, error }) => error ? [[specifier, oneLine(error)]] : []));
}

/** The URLs of a module and of the local ones that it imports, however indirectly, missing ones included. */
export function localModulesBelow(graph: ModuleGraph, start: string): string[] {
  const urls = new Set([start]);
  for (const url of urls) {
    for (const { url: next } of graph.get(url) ?? []) if (next?.startsWith("file:")) urls.add(next);
  }
  return [...urls];
}

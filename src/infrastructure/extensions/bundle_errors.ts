import { formatPlace, type Place } from "../../domain/common/errors.ts";
import { readText } from "../../domain/files/parse.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { ModuleGraph } from "./module_graph.ts";
import { namesPackage, type Project, whyUnresolved } from "./project.ts";
import { fileUrl, pathOfUrl } from "./urls.ts";

export interface BundleError {
  message: string;
  place?: Place;
  /** It lies in the files, so that trying again without an edit is pointless. */
  lasting: boolean;
}

const LASTING = /^(SyntaxError|Module not found "file:|No matching export|Import ".*" not a dependency)/;

/** The errors in what `deno bundle` printed. */
export function parseBundleErrors(stderr: string, graph: ModuleGraph, project: Partial<Project> = {}): BundleError[] {
  const blocks = stderr.split(/^error: /m).slice(1).filter((block) => !block.startsWith("bundling failed"));
  if (!blocks.length) return [{ message: stderr.trim() || "the bundler failed without a message", lasting: false }];
  return blocks.map((block) => {
    const [first] = block.split("\n");
    const cause = Array.from(block.matchAll(/^\s+\d+: (?!<unknown>)(.*)$/gm)).at(-1)?.[1];
    // This is said of every package when any one fails, so its place blames nobody.
    const at = !first.startsWith("Could not find constraint") && /^\s+at (file:\S+):(\d+):(\d+)$/m.exec(block);
    const bare = /^Import "(.*?)" not a dependency/.exec(first)?.[1];
    const advice = bare ? `: ${whyUnresolved(project, bare)}` : "";
    return {
      message: first + advice + (cause ? ` ${cause}` : ""),
      place: at ? placeOf(first, at[1], { line: +at[2], column: +at[3] }, graph) : undefined,
      lasting: LASTING.test(first) &&
        !(bare && Object.keys(project.ranges ?? {}).some((name) => namesPackage(bare, name))),
    };
  });
}

/** The bundler counts lines after the types are stripped, so only a syntax error's position can be taken as given. */
function placeOf(message: string, url: string, given: Omit<Place, "file">, graph: ModuleGraph): Place {
  const file = pathOfUrl(url);
  if (message.startsWith("SyntaxError")) return { file, ...given };
  const quoted = Array.from(message.matchAll(/"([^"]+)"|'([^']+)'/g), (match) => match[1] ?? match[2]);
  const culprit = graph.get(url)?.find(({ specifier, url }) =>
    quoted.some((text) => [specifier, url, url?.replace(/^npm:\/?/, "")].includes(text))
  );
  if (culprit) return { file, line: culprit.line, column: culprit.column };
  const name = /for import "(\w+)"/.exec(message)?.[1];
  const lines = name ? readText(diskReader, file, Infinity)?.split("\n") ?? [] : [];
  const columns = lines.map((line) => /^\s*(\/\/|\/?\*)/.test(line) ? -1 : line.search(new RegExp(`\\b${name}\\b`)));
  const index = columns.findIndex((column) => column >= 0);
  return index < 0 ? { file } : { file, line: index + 1, column: columns[index] + 1 };
}

export function describeBundleError({ message, place }: BundleError): string {
  return place ? `${message} (at ${formatPlace(place)})` : message;
}

/** A message with the paths below the repository made relative to it. */
export function shortened(text: string, repository: string): string {
  return [fileUrl(repository), `file://${repository}`, repository].reduce(
    (rest, prefix) => rest.replaceAll(`${prefix}/`, ""),
    text,
  );
}

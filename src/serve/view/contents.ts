// Logs and stored content, of any size: a page holds a part, and a download streams the whole.
import { errnoOf, SwampError } from "../../domain/common/errors.ts";
import { formatSize, utf8OrUndefined } from "../../domain/common/text.ts";
import { jsonOrUndefined } from "../../domain/common/values.ts";
import { contentPath } from "../../domain/data/data_store.ts";
import { type DataMetadata, JSON_CONTENT, type ModelRef } from "../../domain/data/metadata.ts";
import type { Artifact } from "../../domain/models/output.ts";
import { isReportMarkdown } from "../../domain/reports/storage.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { markdown } from "./markdown.ts";
import { block, empty, h, type Html, numberParam, pager, type Part, varied } from "./pieces.ts";

export const PART_BYTES = 65_536;
const MOST_REPORTS = 10;
// deno-lint-ignore no-control-regex -- a terminal's colours, which a page would show as litter
const ESCAPES = /\x1b\[[\d;?]*[A-Za-z]/g;

interface Lines {
  text: string;
  isBinary: boolean;
  start: number;
  end: number;
  size: number;
}

function opened(path: string): Deno.FsFile | undefined {
  try {
    return Deno.statSync(path).isFile ? Deno.openSync(path) : undefined;
  } catch (error) {
    if (errnoOf(error) === "ENOENT") return undefined;
    throw errnoOf(error) ? new SwampError("io_error", `Cannot read ${path}: ${errnoOf(error)}`) : error;
  }
}

/**
 * About `length` bytes from `offset`, which counts from the end if it is negative. Each edge moves on to the next line,
 * or at least to the next character, so that neighbouring parts meet exactly.
 */
export function readLines(path: string, offset: number, length: number): Lines | undefined {
  const slack = 1024;
  using file = opened(path);
  if (!file) return undefined;
  const { size } = file.statSync();
  const from = file.seekSync(Math.max(0, offset < 0 ? size + offset : Math.min(offset, size)), Deno.SeekMode.Start);
  const buffer = new Uint8Array(length + slack);
  const bytes = buffer.subarray(0, file.readSync(buffer) ?? 0);
  const edge = (at: number): number => {
    const near = bytes.subarray(at, at + slack);
    return Math.min(
      bytes.length,
      at + (near.indexOf(10) + 1 || Math.max(0, near.findIndex((byte) => byte >> 6 !== 2))),
    );
  };
  const [start, end] = [from && edge(0), edge(length)];
  const part = bytes.subarray(start, end);
  const isBinary = part.includes(0) || utf8OrUndefined(part) === undefined;
  return { text: new TextDecoder().decode(part), isBinary, start: from, end: Math.min(size, from + length), size };
}

function partPager(url: URL, { start, end, size }: Lines, last: number | undefined): Part {
  return size > PART_BYTES && pager(`${formatSize(start)} to ${formatSize(end)} of ${formatSize(size)}`, [
    ["Start", start > 0 && varied(url, { at: 0 })],
    ["Earlier", start > 0 && varied(url, { at: Math.max(0, start - PART_BYTES) })],
    ["Later", end < size && varied(url, { at: end })],
    ["End", end < size && varied(url, { at: last })],
  ]);
}

export function logLines(text: string, withSource: boolean, atEnd: boolean): Html {
  const lines = text.replace(ESCAPES, "").trimEnd().split("\n").map((line) => {
    const [, time, level, source, said] = /^\S+T([\d:]{8})\S* \[(\w{3})\] (.*?): (.*)$/s.exec(line) ?? [];
    if (!time) return h`<span>${line}\n</span>`;
    const marks = [time, withSource && source.replace("model·method·run·", ""), level !== "INF" && level].filter(
      Boolean,
    );
    return h`<span class="${level}"><i>${marks.join(" ")}</i> ${said}\n</span>`;
  });
  return block(lines, atEnd ? "log end" : "log");
}

/** The part that the address asks for; by default, the end. `undefined` if there is nothing. */
export function logExcerpt(path: string, url: URL, withSource: boolean): Part {
  const at = numberParam(url, "at");
  const part = readLines(path, at ?? -PART_BYTES, PART_BYTES);
  return part?.size ? [logLines(part.text, withSource, at === undefined), partPager(url, part, undefined)] : undefined;
}

/** The file of a version's content, which is fetched if a datastore has it elsewhere. */
export async function contentFile(
  { data, files }: Workspace,
  model: ModelRef,
  { name, version }: DataMetadata,
): Promise<string> {
  const path = contentPath(data, model, name, version);
  if (!files.kind(path)) await data.content(model, name, version);
  return path;
}

/** Without an address, only its beginning. */
export async function contentOf(
  workspace: Workspace,
  model: ModelRef,
  metadata: DataMetadata,
  url?: URL,
): Promise<Part> {
  const part = readLines(
    await contentFile(workspace, model, metadata),
    (url && numberParam(url, "at")) ?? 0,
    PART_BYTES,
  );
  if (!part) return empty("The content of this version is missing.", "swamp data verify");
  if (!part.size) return empty("This version is empty.");
  if (part.isBinary) return empty(`${formatSize(part.size)} that are not text. Download them to look at them.`);
  const isWhole = !part.start && part.end === part.size;
  // A long integer would not come back from parsing as it went in.
  const json = isWhole && metadata.contentType === JSON_CONTENT && !/[\s:,[-]\d{16}/.test(part.text) &&
    jsonOrUndefined(part.text);
  return [
    metadata.contentType === "text/markdown" && (isWhole || !url)
      ? markdown(part.text)
      : block(json ? JSON.stringify(json, null, 2) : part.text.replace(ESCAPES, "")),
    url
      ? partPager(url, part, part.size - PART_BYTES)
      : !isWhole && empty("The rest is too long for this page.", "swamp report get NAME"),
  ];
}

/** Those among the artifacts that have not been collected since. */
export function reportsOf(workspace: Workspace, model: ModelRef, artifacts: Artifact[] = []): Promise<Part[]> {
  const found = artifacts.filter(({ tags }) => tags?.type === "report")
    .flatMap(({ name, version }) => workspace.data.metadata(model, name, version) ?? []).filter(isReportMarkdown);
  return Promise.all(found.slice(0, MOST_REPORTS).map((metadata) => contentOf(workspace, model, metadata)));
}

/** Never under its own type, which a browser might run. */
export function download(path: string, name: string): Response {
  const file = opened(path);
  if (!file) throw new SwampError("not_found", `${name} is not on this machine`);
  const disposition = `attachment; filename="${name.replace(/[^\w.-]/g, "_")}"`;
  return new Response(file.readable, {
    headers: { "content-type": "application/octet-stream", "content-disposition": disposition },
  });
}

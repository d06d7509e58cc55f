import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import { SwampError } from "../../domain/common/errors.ts";
import { utf8OrUndefined } from "../../domain/common/text.ts";
import { jsonOrUndefined } from "../../domain/common/values.ts";
import { type Change, changesBetween } from "../../domain/data/changes.ts";
import { type DataMetadata, JSON_CONTENT } from "../../domain/data/metadata.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";
import { requireVersion } from "./get_data.ts";
import type { NamedModel } from "./owners.ts";

export interface DataDiff {
  modelName: string;
  name: string;
  from: number;
  to: number;
  changed: boolean;
  /** If both versions are JSON. */
  changes?: Change[];
  /** Else, if both are text: a unified diff. */
  patch?: string;
}

export interface DiffRequest {
  model: string;
  name: string;
  /** By default, the version before `to`. */
  from?: number;
  /** By default, the latest. */
  to?: number;
  /** The lines that may differ before a patch replaces them all. */
  mostEdits?: number;
}

/** The search for the shortest patch is quadratic in the lines that differ. Past this many, all are replaced. */
const MOST_EDITS = 5000;

/** What changed between two versions. @throws SwampError if one is missing. */
export async function diffData(workspace: Workspace, request: DiffRequest): Promise<DataDiff> {
  const { data } = workspace;
  const { definition } = requireModel(workspace, request.model);
  // Numbers refer to the entry as it was named, so only without any is a rename followed.
  const end = request.to ?? (request.from && data.metadata(definition, request.name)?.version);
  const to = requireVersion(data, definition, request.name, end);
  const { name } = to;
  const start = request.from ?? data.versions(definition, name).findLast((version) => version < to.version);
  if (start === undefined) {
    throw new SwampError("not_found", `The data "${name}" of ${definition.name} has no version before ${to.version}`, {
      hint: "There is something to compare once it has been written again.",
    });
  }
  const from = requireVersion(data, definition, name, start);
  const [before, after] = await Promise.all([from, to].map((side) => contentOf(workspace, definition, side)));

  const head = { modelName: definition.name, name, from: from.version, to: to.version };
  if (before.json !== undefined && after.json !== undefined) {
    const changes = changesBetween(before.json, after.json);
    return { ...head, changed: changes.length > 0, changes };
  }
  const changed = before.bytes.length !== after.bytes.length ||
    before.bytes.some((byte, at) => byte !== after.bytes[at]);
  if (before.text === undefined || after.text === undefined) return { ...head, changed };
  const labels = [`${name} v${from.version}`, `${name} v${to.version}`] as const;
  return { ...head, changed, patch: changed ? patchOf(labels, before.text, after.text, request.mostEdits) : "" };
}

async function contentOf(
  { data }: Workspace,
  model: NamedModel,
  { name, version, contentType }: DataMetadata,
): Promise<{ bytes: Uint8Array; text?: string; json?: unknown }> {
  const bytes = await data.content(model, name, version);
  if (!bytes) {
    throw new SwampError("not_found", `The content of "${name}" v${version} is missing`, {
      hint: "Run swamp data verify.",
    });
  }
  const text = utf8OrUndefined(bytes);
  return { bytes, text, json: contentType === JSON_CONTENT ? jsonOrUndefined(text ?? "") : undefined };
}

function patchOf(labels: readonly [string, string], before: string, after: string, mostEdits = MOST_EDITS): string {
  const options = { context: 3, maxEditLength: mostEdits, headerOptions: FILE_HEADERS_ONLY };
  const shortest = createTwoFilesPatch(...labels, before, after, undefined, undefined, options);
  if (shortest !== undefined) return shortest;
  const [old, fresh] = [before, after].map((text) => text.match(/[^\n]*\n|[^\n]+/g) ?? []);
  const marked = (sign: string, lines: string[]): string =>
    lines.map((line) => sign + (line.endsWith("\n") ? line : `${line}\n\\ No newline at end of file\n`)).join("");
  const range = ({ length }: string[]): string => `${Math.sign(length)},${length}`;
  return `--- ${labels[0]}\n+++ ${labels[1]}\n@@ -${range(old)} +${range(fresh)} @@\n${marked("-", old)}${
    marked("+", fresh)
  }`;
}

import { relative, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { tail } from "../../domain/common/text.ts";
import type { FileReader } from "../../domain/files/file_system.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireVersion } from "../data/get_data.ts";
import { requireOutput } from "./find_output.ts";

export interface RunLogLines {
  /** Relative to the repository. */
  path: string;
  lines: string[];
  lineCount: number;
}

export interface OutputLogs {
  outputId: string;
  methodName: string;
  logArtifacts: string[];
  lines: string[];
  totalLines: number;
  showingLines: number;
}

function linesOf(bytes: Uint8Array | undefined): string[] {
  return new TextDecoder().decode(bytes).split("\n").filter(Boolean);
}

/** A log can have hundreds of megabytes, so for its last lines only its end is read. */
export function readLog(files: FileReader, path: string, last?: number): string[] | undefined {
  for (let length = last === undefined ? Infinity : 65_536;; length *= 8) {
    const bytes = files.readEnd ? files.readEnd(path, length) : files.read(path);
    const lines = linesOf(bytes);
    if (!bytes || bytes.length < length || lines.length > (last ?? 0)) return bytes && tail(lines, last);
  }
}

/** The lines of a run's own log file, or its last ones. */
export function getRunLog(workspace: Workspace, reference: string, last?: number): RunLogLines {
  const { output, path: record } = requireOutput(workspace, reference);
  // A path in a record goes stale when the repository moves; the part from .swamp on does not.
  const path = resolve(
    workspace.root,
    output.logFile?.replace(/^.*\/(?=\.swamp\/)/, "") ?? record.replace(/\.yaml$/, ".log"),
  );
  const lines = path.endsWith(".log") ? readLog(workspace.files, path, last) : undefined;
  if (!lines) {
    throw new SwampError("not_found", `The log of the run ${output.id} is gone: ${path}`, {
      hint: "See swamp model output get.",
    });
  }
  return { path: relative(workspace.root, path), lines, lineCount: lines.length };
}

/** The lines of the items that a run stored as logs. @throws SwampError if it stored none. */
export async function getOutputLogs(workspace: Workspace, reference: string, last?: number): Promise<OutputLogs> {
  const { type, output } = requireOutput(workspace, reference);
  const logs = output.artifacts.dataArtifacts.filter(({ tags }) => tags.type === "log" || tags.specName === "log");
  if (!logs.length) {
    throw new SwampError("not_found", `The run ${output.id} (${output.status}) stored no log as data`, {
      hint: `For what it logged, use swamp model method history logs ${output.id}.`,
    });
  }
  const model = { type, id: output.definitionId, name: `the run ${output.id}` };
  const contents = await Promise.all(
    logs.map(({ name, version }) =>
      workspace.data.content(model, name, requireVersion(workspace.data, model, name, version).version)
    ),
  );
  const all = contents.flatMap(linesOf);
  const lines = tail(all, last);
  const logArtifacts = logs.map(({ name }) => name);
  return {
    outputId: output.id,
    methodName: output.methodName,
    logArtifacts,
    lines,
    totalLines: all.length,
    showingLines: lines.length,
  };
}

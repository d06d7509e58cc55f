import { isoTime } from "../common/iso_time.ts";
import type { LogEntry } from "../common/log.ts";
import { isFields, withoutNulls } from "../common/values.ts";
import type { ModelRef, Tags } from "../data/metadata.ts";
import { conform, listOf, MAPPING, record, TEXT, TIME } from "../schemas/shapes.ts";

export interface Provenance {
  definitionHash: string;
  modelVersion: string;
  triggeredBy: "manual" | "workflow" | "model";
  initiatedBy?: string;
  parentOutputId?: string;
  workflowId?: string;
  workflowRunId?: string;
  stepName?: string;
}

export interface Artifact {
  dataId: string;
  name: string;
  version: number;
  tags: Tags;
}

const STATUSES = ["pending", "running", "succeeded", "failed", "cancelled"] as const;

/** The record of one run of a method. */
export interface Output {
  id: string;
  definitionId: string;
  methodName: string;
  status: typeof STATUSES[number];
  startedAt: string;
  completedAt?: string;
  durationMs?: number;
  retryCount: number;
  provenance: Provenance;
  artifacts: { dataArtifacts: Artifact[] };
  error?: { message: string; stack?: string };
  /** Relative to the repository; absolute in some older records. */
  logFile?: string;
  pid?: number;
  /** While it runs in a server, which is not to be stopped for its sake. */
  instanceId?: string;
}

export interface StoredOutput {
  output: Output;
  type: string;
  /** Absolute. */
  path: string;
}

export interface RunLog {
  /** Absolute. */
  readonly path: string;
  /** Writes a line for each of its lines, with secrets masked. */
  append(entry: LogEntry): void;
  close(): void;
}

/** The records of runs. A damaged one is skipped with a warning. */
export interface OutputStore {
  /** Opens the log of a new run and saves its record, adding `logFile`. */
  begin(type: string, output: Output): { stored: StoredOutput; log: RunLog };
  /** Replaces the record. */
  save(stored: StoredOutput): void;
  /** Newest first, and read one by one, so that taking the first is cheap. `containing` skips files without that text. */
  list(filter?: { model?: ModelRef; containing?: string }): Iterable<StoredOutput>;
  /** The bytes that `remove` would free. */
  sizeOf(stored: StoredOutput): number;
  /** Removes the record and the log. */
  remove(stored: StoredOutput): void;
  /** Removes a model's records and logs, and gives how many records there were. */
  removeAll(model: ModelRef): number;
}

const OUTPUT = record({
  id: TEXT,
  definitionId: TEXT,
  methodName: TEXT,
  status: { enum: [...STATUSES] },
  startedAt: TIME,
}, {
  completedAt: TIME,
  durationMs: { type: "number" },
  provenance: MAPPING,
  artifacts: record({}, { dataArtifacts: listOf(record({ name: TEXT, version: { type: "integer" } })) }),
  error: record({ message: TEXT }),
  logFile: TEXT,
  pid: { type: "integer" },
});

const UNKNOWN_PROVENANCE: Provenance = { definitionHash: "", modelVersion: "", triggeredBy: "manual" };

/** @throws SwampError that names the file and what is wrong. */
export function toOutput(document: unknown, file: string): Output {
  const output = conform<Output>(OUTPUT, withoutNulls(document), "run record", file);
  const artifacts = (output.artifacts?.dataArtifacts ?? []).map((item) =>
    isFields(item.tags) ? item : { ...item, tags: {} }
  );
  const { retryCount = 0, provenance = UNKNOWN_PROVENANCE } = output;
  return { ...output, retryCount, provenance, artifacts: { ...output.artifacts, dataArtifacts: artifacts } };
}

/** The record of a run that ends now. */
export function ended(output: Output, status: Output["status"], error?: Output["error"]): Output {
  const { id, definitionId, methodName, startedAt, retryCount, provenance, artifacts, logFile, pid } = output;
  const now = new Date().getTime();
  const times = { startedAt, completedAt: isoTime(now), durationMs: now - Date.parse(startedAt) };
  return { id, definitionId, methodName, status, ...times, retryCount, provenance, artifacts, error, logFile, pid };
}

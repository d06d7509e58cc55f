import { SwampError } from "../common/errors.ts";
import { isoTime } from "../common/iso_time.ts";
import { isUuid } from "../common/text.ts";
import { filterEntries } from "../common/values.ts";
import { BOOLEAN, conform, FILLED_TEXT, mapOf, POSITIVE_INTEGER, record, TEXT, textWhere } from "../schemas/shapes.ts";
import { GARBAGE_COLLECTION, LIFETIME, type Retention } from "./retention.ts";

/** The tags that lookups go by. They hold no secret, even where they read like one. */
export const OWN_TAGS: readonly string[] = ["type", "specName", "modelName", "initiatedBy"];

export const JSON_CONTENT = "application/json";

export type Tags = Record<string, string>;

/** The model that data belongs to. */
export interface ModelRef {
  /** The normalised type. */
  type: string;
  id: string;
}

export interface Owner {
  ownerType: string;
  ownerRef: string;
  workflowId?: string;
  workflowRunId?: string;
  workflowName?: string;
  jobName?: string;
  stepName?: string;
  source?: string;
}

/** What a writer says about a version; the store adds the rest. */
export interface NewVersion extends Retention {
  id: string;
  name: string;
  contentType: string;
  streaming: boolean;
  tags: Tags;
  ownerDefinition: Owner;
  lifecycle?: "active" | "deleted";
  renamedTo?: string;
}

/** The content of a version's `metadata.yaml`. */
export interface DataMetadata extends NewVersion {
  version: number;
  createdAt: string;
  size?: number;
  checksum?: string;
}

const METADATA = record({
  id: textWhere(isUuid, "must be a UUID"),
  name: TEXT,
  version: POSITIVE_INTEGER,
  contentType: FILLED_TEXT,
  lifetime: LIFETIME,
  garbageCollection: GARBAGE_COLLECTION,
  tags: { ...mapOf(TEXT), required: ["type"] },
  ownerDefinition: record({ ownerType: { enum: ["model-method", "workflow-step", "manual"] }, ownerRef: FILLED_TEXT }),
  // Times are put in order as text, which holds only within one zone.
  createdAt: textWhere(
    (text) => /^\d{4}-.*Z$/.test(text) && !Number.isNaN(Date.parse(text)),
    "must be a UTC time such as 2026-08-02T09:00:00.000Z",
  ),
}, {
  streaming: BOOLEAN,
  size: { type: "integer" },
  checksum: TEXT,
  lifecycle: { enum: ["active", "deleted"] },
  renamedTo: TEXT,
});

/** @throws SwampError that names the file and each broken rule. */
export function toMetadata(value: unknown, file: string): DataMetadata {
  const found = conform<DataMetadata>(METADATA, value, "version of data", file);
  // Results are built by spreading this, where an unknown key would show, or replace one of theirs.
  const known = filterEntries({ ...found }, (key) => Object.hasOwn(METADATA.properties ?? {}, key));
  return { ...known, streaming: found.streaming ?? false } as DataMetadata;
}

/** The metadata of a new version, with its keys in the order of the file. */
export function completeMetadata(
  entry: NewVersion,
  version: number,
  size: number,
  checksum: string,
  createdAt: string = isoTime(),
): DataMetadata {
  const { id, name, contentType, lifetime, garbageCollection, streaming, tags, ownerDefinition, renamedTo } = entry;
  const head = { id, name, version, contentType, lifetime, garbageCollection, streaming, tags, ownerDefinition };
  if (renamedTo) return { ...head, createdAt, lifecycle: "deleted", renamedTo };
  return { ...head, createdAt, size, checksum, ...entry.lifecycle === "deleted" && { lifecycle: "deleted" } };
}

export function isDataName(name: unknown): name is string {
  return typeof name === "string" && name.trim() !== "" && name !== "." && name.toLowerCase() !== "latest" &&
    name !== ".lock" && !/\.\.|[/\\\0]/.test(name);
}

export function assertDataName(name: unknown): asserts name is string {
  if (isDataName(name)) return;
  throw new SwampError(
    "validation_failed",
    `Invalid data name ${JSON.stringify(name)}: a name is not blank, is not the reserved "latest", "." or ".lock", ` +
      `and holds no "..", "/", "\\" or NUL`,
  );
}

/** @throws SwampError unless the new version has the owner of the current one. */
export function assertSameOwner(current: DataMetadata | undefined, { name, ownerDefinition: next }: NewVersion): void {
  const owner = current?.ownerDefinition ?? next;
  if (owner.ownerType === next.ownerType && owner.ownerRef === next.ownerRef) return;
  throw new SwampError("validation_failed", `Data "${name}" has another owner: ${owner.ownerType} ${owner.ownerRef}`, {
    hint: "Write under another name, or delete that entry first.",
  });
}

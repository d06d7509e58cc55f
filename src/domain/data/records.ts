import { compareText } from "../common/text.ts";
import { jsonOrUndefined } from "../common/values.ts";
import { readTextContent } from "./content.ts";
import type { DataStore } from "./data_store.ts";
import { type DataMetadata, JSON_CONTENT, type ModelRef, type Tags } from "./metadata.ts";
import { isReadable, type Scanned } from "./scan.ts";

/** A version as queries, expressions and extensions see it. Text that does not apply is `""`. */
export type DataRecord = {
  id: string;
  name: string;
  version: number;
  isLatest: boolean;
  createdAt: string;
  namespace: string;
  attributes: unknown;
  content: unknown;
  tags: Tags;
  modelName: string;
  modelId: string;
  modelType: string;
  specName: string;
  dataType: string;
  contentType: string;
  lifetime: string;
  streaming: boolean;
  size: number;
  ownerType: string;
  ownerRef: string;
  workflowRunId: string;
  workflowName: string;
  jobName: string;
  stepName: string;
  source: string;
};

// deno-fmt-ignore
export const RECORD_FIELDS: readonly string[] = [
  "id", "name", "version", "isLatest", "createdAt", "namespace", "attributes", "content", "tags", "modelName",
  "modelId", "modelType", "specName", "dataType", "contentType", "lifetime", "streaming", "size", "ownerType",
  "ownerRef", "workflowRunId", "workflowName", "jobName", "stepName", "source",
] satisfies (keyof DataRecord)[];

export async function toRecord(
  store: DataStore,
  model: ModelRef,
  metadata: DataMetadata,
  isLatest = true,
): Promise<DataRecord> {
  const found = { model, metadata, isLatest };
  return recordOf(store, found, await textOf(store, found));
}

/** The content, if records show it. */
export async function textOf(store: DataStore, { model, metadata, text }: Scanned): Promise<string | undefined> {
  return text ?? (isReadable(metadata) ? await readTextContent(store, model, metadata) : undefined);
}

export function recordOf({ namespace = "" }: DataStore, { model, metadata, isLatest }: Scanned, text = ""): DataRecord {
  const { id, name, version, createdAt, tags, contentType, lifetime, streaming, ownerDefinition: owner } = metadata;
  const isJson = contentType === JSON_CONTENT;
  const attributes = (isJson && text ? jsonOrUndefined(text) : undefined) ?? {};
  return {
    id,
    name,
    version,
    isLatest,
    createdAt,
    namespace,
    attributes,
    content: isJson ? attributes : text,
    tags: { ...tags },
    modelName: tags.modelName ?? "",
    modelId: model.id,
    modelType: model.type,
    specName: tags.specName ?? "",
    dataType: tags.type,
    contentType,
    lifetime,
    streaming,
    size: metadata.size ?? 0,
    ownerType: owner.ownerType,
    ownerRef: owner.ownerRef,
    workflowRunId: owner.workflowRunId ?? "",
    workflowName: owner.workflowName ?? "",
    jobName: owner.jobName ?? "",
    stepName: owner.stepName ?? "",
    source: owner.source ?? "",
  };
}

export function oldestFirst<T extends { createdAt: string }>(items: T[]): T[] {
  return items.sort((a, b) => compareText(a.createdAt, b.createdAt));
}

/** The latest records with this tag, of the given models or of all. */
export async function taggedRecords(
  store: DataStore,
  key: string,
  value: string,
  models?: ModelRef[],
): Promise<DataRecord[]> {
  const records: DataRecord[] = [];
  for (const found of await store.scan({ models, versions: "latest", content: models !== undefined })) {
    if (found.metadata.tags[key] === value) records.push(recordOf(store, found, await textOf(store, found)));
  }
  return oldestFirst(records);
}

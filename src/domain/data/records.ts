import { jsonOrUndefined } from "../common/values.ts";
import { readTextContent } from "./content.ts";
import type { DataStore } from "./data_store.ts";
import { type DataMetadata, JSON_CONTENT, type ModelRef, type Tags } from "./metadata.ts";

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
  const { id, name, version, createdAt, tags, contentType, lifetime, streaming, ownerDefinition: owner } = metadata;
  const isJson = contentType === JSON_CONTENT;
  const readable = isJson || /^text\/|^application\/(x-)?yaml$/.test(contentType);
  const text = (readable ? await readTextContent(store, model, metadata) : undefined) ?? "";
  const attributes = (isJson ? jsonOrUndefined(text) : undefined) ?? {};
  return {
    id,
    name,
    version,
    isLatest,
    createdAt,
    namespace: "",
    attributes,
    content: isJson ? attributes : text,
    tags,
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

export interface RecordScan {
  /** By default, all that have data. */
  models?: ModelRef[];
  /** Also the versions that are not the latest. */
  history?: boolean;
  /** Spares the reading of content that nobody wants. */
  where?: (metadata: DataMetadata) => boolean;
}

/** Records from the store itself. Each workflow step that wrote a name has a latest version of its own. */
export async function* scanRecords(store: DataStore, scan: RecordScan = {}): AsyncGenerator<DataRecord> {
  for (const model of scan.models ?? store.models()) {
    for (const name of store.names(model)) {
      const chain = store.versions(model, name).flatMap((version) => store.metadata(model, name, version) ?? []);
      if (chain.at(-1)?.renamedTo) continue;
      const latest = new Set(new Map(chain.map((item) => [item.ownerDefinition.stepName, item])).values());
      for (const metadata of chain) {
        if (metadata.renamedTo || !(scan.history || latest.has(metadata)) || scan.where?.(metadata) === false) continue;
        yield await toRecord(store, model, metadata, latest.has(metadata));
      }
    }
  }
}

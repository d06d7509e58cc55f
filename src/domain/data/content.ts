import { utf8OrUndefined } from "../common/text.ts";
import { jsonOrUndefined } from "../common/values.ts";
import type { DataStore } from "./data_store.ts";
import { type DataMetadata, JSON_CONTENT, type ModelRef } from "./metadata.ts";

/** A version's content as text; `undefined` if it is missing or not UTF-8. */
export async function readTextContent(
  store: DataStore,
  model: ModelRef,
  { name, version }: Pick<DataMetadata, "name" | "version">,
): Promise<string | undefined> {
  const bytes = await store.content(model, name, version);
  return bytes && utf8OrUndefined(bytes);
}

/** As `readTextContent`, but parsed if it is JSON by type and in fact. */
export async function readContent(
  store: DataStore,
  model: ModelRef,
  metadata: Pick<DataMetadata, "name" | "version" | "contentType">,
): Promise<unknown> {
  const text = await readTextContent(store, model, metadata);
  const parsed = text !== undefined && metadata.contentType === JSON_CONTENT ? jsonOrUndefined(text) : undefined;
  return parsed === undefined ? text : parsed;
}

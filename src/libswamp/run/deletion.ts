// What methods of kind `delete` leave behind, and what that means for the others.
import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { encodeText } from "../../domain/common/text.ts";
import { type Fields, isFields } from "../../domain/common/values.ts";
import { readContent } from "../../domain/data/content.ts";
import { type DataStore, latestVersions } from "../../domain/data/data_store.ts";
import type { DataMetadata } from "../../domain/data/metadata.ts";
import type { DataHandle } from "../../domain/models/context.ts";
import { toHandle } from "../context/run_data.ts";
import type { Prepared } from "./prepare.ts";

function isResource({ type }: Prepared, { tags }: DataMetadata): boolean {
  return tags.type === "resource" && Object.hasOwn(type.description.resources, tags.specName);
}

async function attributesOf(store: DataStore, { definition }: Prepared, found: DataMetadata): Promise<Fields> {
  const content = await readContent(store, definition, found);
  return isFields(content) ? content : {};
}

/** @throws SwampError if the model has resources and every one is marked as deleted. */
export async function assertNotDeleted(store: DataStore, run: Prepared): Promise<void> {
  let deleted: DataMetadata | undefined;
  for (const name of store.names(run.definition)) {
    const found = store.metadata(run.definition, name);
    if (!found || found.renamedTo || !isResource(run, found)) continue;
    if (found.lifecycle !== "deleted") return;
    deleted ??= found;
  }
  if (!deleted) return;
  const { deletedAt = deleted.createdAt } = await attributesOf(store, run, deleted);
  throw new SwampError(
    "method_execution_failed",
    `The resource "${deleted.name}" of ${run.definition.name} was deleted at ${deletedAt}`,
    {
      hint: "Run a create method first.",
    },
  );
}

/** Gives each live resource one more version, which says that it is gone. */
export async function markDeleted(store: DataStore, run: Prepared): Promise<DataHandle[]> {
  const handles: DataHandle[] = [];
  for (const found of latestVersions(store, run.definition)) {
    if (!isResource(run, found) || found.lifecycle === "deleted") continue;
    const { id, name, contentType, lifetime, garbageCollection, streaming, tags, ownerDefinition } = found;
    const marker = { id, name, contentType, lifetime, garbageCollection, streaming, tags, ownerDefinition };
    const attributes = {
      ...await attributesOf(store, run, found),
      deletedAt: isoTime(),
      deletedByMethod: run.method.name,
    };
    const stored = await store.write(
      run.definition,
      { ...marker, lifecycle: "deleted" },
      encodeText(JSON.stringify(attributes)),
    );
    handles.push(toHandle(stored, attributes));
  }
  return handles;
}

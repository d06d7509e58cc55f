import { join } from "pathe";
import { mapValues } from "../../domain/common/values.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { conform, listOf, mapOf, record, TEXT } from "../../domain/schemas/shapes.ts";
import { diskReader } from "../files/disk_reader.ts";

export interface PulledExtension {
  /** Absolute. */
  folder: string;
  version: string;
  /** Relative to the repository. */
  files: string[];
}

const LOCKFILE = mapOf(record({}, { version: TEXT, files: listOf(TEXT) }));

/** @throws SwampError if the lockfile is malformed. */
export function readPulled(repository: string, modelsFolder: string): Map<string, PulledExtension> {
  const path = join(modelsFolder, "upstream_extensions.json");
  const entries = conform<Record<string, Partial<PulledExtension>>>(
    LOCKFILE,
    readDocument(diskReader, path) ?? {},
    "lockfile",
    path,
  );
  const pulled = mapValues(entries, ({ version = "", files = [] }, name) => {
    return { folder: join(repository, ".swamp/pulled-extensions", name), version, files };
  });
  return new Map(Object.entries(pulled).filter(([name]) => !name.split("/").includes("..")));
}

import { join } from "pathe";
import { type Lock, lockfileIn, PULLED_FOLDER, readLock } from "../../domain/installing/lockfile.ts";
import { diskReader } from "../files/disk_reader.ts";

export interface PulledExtension {
  /** Absolute. */
  folder: string;
  version: string;
  /** Relative to the repository. */
  files: string[];
}

/** @throws SwampError if the lockfile is malformed. */
export function readPulled(repository: string, modelsFolder: string): Map<string, PulledExtension> {
  return pulledOf(repository, readLock(diskReader, lockfileIn(modelsFolder)));
}

export function pulledOf(repository: string, lock: Lock): Map<string, PulledExtension> {
  return new Map(
    [...lock].filter(([name]) => !name.split("/").includes("..")).map(([name, { version = "", files = [] }]) => {
      return [name, { folder: join(repository, PULLED_FOLDER, name), version, files }];
    }),
  );
}

/** A warning for each extension that lacks a listed file of this kind. Those in `found` need no look at the disk. */
export function missingSources(
  repository: string,
  pulled: Map<string, PulledExtension>,
  kindFolder: string,
  found: ReadonlySet<string> = new Set(),
): string[] {
  return [...pulled].flatMap(([name, { folder, files }]) => {
    const start = `${PULLED_FOLDER}/${name}/${diskReader.kind(folder) ? `${kindFolder}/` : ""}`;
    const isMissing = (path: string): boolean => !found.has(path) && !diskReader.kind(path);
    const lacks = files.some((file) => file.startsWith(start) && isMissing(`${repository}/${file}`));
    return lacks ? `${name}: its files are missing; restore them with swamp extension install` : [];
  });
}

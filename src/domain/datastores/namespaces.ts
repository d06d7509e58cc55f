import { isoTime } from "../common/iso_time.ts";
import type { FileReader } from "../files/file_system.ts";
import { readDocument } from "../files/parse.ts";
import { conform, record, TEXT } from "../schemas/shapes.ts";
import type { Layout } from "./layout.ts";
import { isNamespace } from "./settings.ts";

/** Says which repository owns a namespace. */
export interface NamespaceManifest {
  namespace: string;
  repoId: string;
  registeredAt: string;
}

const MANIFEST = record({ namespace: TEXT, repoId: TEXT, registeredAt: TEXT });

export function manifestPath(root: string, namespace: string): string {
  return `${root}/${namespace}/.namespace.json`;
}

export function manifestOf(namespace: string, repoId: string): string {
  return `${JSON.stringify({ namespace, repoId, registeredAt: isoTime() }, null, 2)}\n`;
}

/** @throws SwampError if it is damaged. */
export function readManifest(files: FileReader, root: string, namespace: string): NamespaceManifest | undefined {
  const path = manifestPath(root, namespace);
  return files.kind(path) && conform(MANIFEST, readDocument(files, path), "namespace file", path);
}

/** Those whose data is on this disk. Without a namespace of our own the root may hold anything, so only claimed ones count. */
export function otherNamespaces(files: FileReader, { root, settings: { namespace: own } }: Layout): string[] {
  return files.list(root).filter(({ name, kind }) =>
    kind === "folder" && name !== own && isNamespace(name) && files.kind(`${root}/${name}/data`) === "folder" &&
    (own || files.kind(manifestPath(root, name)))
  ).map(({ name }) => name).sort();
}

// Reading the folders of data: `TYPE/ID/NAME/N/{raw,metadata.yaml}`, and `TYPE/ID/NAME/latest`.
import { errnoOf } from "../../domain/common/errors.ts";
import { isUuid } from "../../domain/common/text.ts";
import { type DataMetadata, type ModelRef, toMetadata } from "../../domain/data/metadata.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { diskReader, entriesOf, ifPresent, smallText } from "../files/disk_reader.ts";

export function isVersion(name: string | number): boolean {
  return /^[1-9]\d*$/.test(String(name));
}

export function subfolders(folder: string): string[] {
  return diskReader.list(folder).filter(({ kind }) => kind === "folder").map(({ name }) => name);
}

/** The numbers of an entry's version folders, finished or not, ascending. */
export function numbered(entry: string): number[] {
  return entriesOf(entry).filter(({ name, kind }) => kind === "folder" && isVersion(name))
    .map(({ name }) => Number(name)).sort((a, b) => a - b);
}

export function isComplete(versionFolder: string): boolean {
  return diskReader.kind(`${versionFolder}/metadata.yaml`) === "file";
}

export function completeVersions(entry: string): number[] {
  return numbered(entry).filter((version) => isComplete(`${entry}/${version}`));
}

export function newestComplete(entry: string): number | undefined {
  return numbered(entry).findLast((version) => isComplete(`${entry}/${version}`));
}

export function holdsData(modelFolder: string): boolean {
  return subfolders(modelFolder).some((name) => newestComplete(`${modelFolder}/${name}`));
}

/** The folders of models. One that is named like an id is not looked into, since it may hold a great many entries. */
export function modelFolders(root: string, parts: string[] = []): ModelRef[] {
  const folder = [root, ...parts].join("/");
  const model = { type: parts.slice(0, -1).join("/"), id: parts[parts.length - 1] };
  if (parts.length > 1 && isUuid(model.id)) return [model];
  const children = subfolders(folder);
  const isEntry = (name: string): boolean => !isUuid(name) && newestComplete(`${folder}/${name}`) !== undefined;
  return parts.length > 1 && children.some(isEntry)
    ? [model]
    : children.flatMap((name) => modelFolders(root, [...parts, name]));
}

/** What `latest` says: a number in a text file or, in old stores, a symlink. */
export function markedVersion(entry: string): number | undefined {
  const path = `${entry}/latest`;
  const text = ifPresent(() => {
    try {
      return smallText(path);
    } catch (error) {
      if (errnoOf(error) !== "EISDIR") throw error;
      return Deno.lstatSync(path).isSymlink ? Deno.readLinkSync(path) : "";
    }
  });
  return Number(/(?:^|\/)(\d+)\/?$/.exec(text?.trim() ?? "")?.[1]) || undefined;
}

/** The text of a version's metadata, for another number. */
export function renumbered(metadata: string, version: number): string {
  return metadata.replace(/^version: \d+/m, `version: ${version}`);
}

/** @throws SwampError that names the file, if it is damaged. */
export function readMetadata(versionFolder: string): DataMetadata {
  const file = `${versionFolder}/metadata.yaml`;
  return toMetadata(readDocument(diskReader, file), file);
}

// A manifest, and the places from which its files are gathered.
import { dirname, join, relative, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { shellWord } from "../../domain/common/text.ts";
import { memoize, once } from "../../domain/common/values.ts";
import { decodeText, DOCUMENT_LIMIT } from "../../domain/files/decode.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { isInside, shownPath } from "../../domain/files/paths.ts";
import { type Manifest, MANIFEST_FILE, toManifest } from "../../domain/packaging/manifest.ts";
import type { Publishing } from "../../domain/publishing/publishing.ts";
import type { LocalFile } from "../../domain/publishing/shipment.ts";
import { scanSource } from "../../domain/publishing/source_text.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface ManifestRequest {
  /** A file or its folder: absolute, or relative to the extensions root. */
  manifest: string;
  /** The extensions root, if it is neither `SWAMP_EXTENSIONS_DIR` nor the repository. */
  extensionsDir?: string;
}

export interface Site {
  workspace: Workspace;
  manifest: Manifest;
  /** The manifest's own path, its folder, and the extensions root. Absolute. */
  path: string;
  folder: string;
  root: string;
  /** A kind's folder under the extensions root. */
  typedFolder(kind: string): string;
  /** What a kind's entries are relative to. */
  baseOf(kind: string): string;
  /** `undefined` unless it is a file or a symlink. */
  fileAt(path: string): LocalFile | undefined;
}

/** @throws SwampError if the manifest is missing or invalid. */
export function openSite({ workspace, toolchain }: Publishing, request: ManifestRequest): Site {
  const { files, config } = workspace;
  const env = workspace.env();
  const root = extensionsRoot(workspace, request.extensionsDir || env.SWAMP_EXTENSIONS_DIR);
  const path = manifestPath(workspace, root, request.manifest);
  const manifest = toManifest(readDocument(files, path), path);
  const typedFolder = (kind: string): string =>
    resolve(root, env[`SWAMP_${kind.toUpperCase()}_DIR`] || config[`${kind}Dir`] || `extensions/${kind}`);
  const fileAt = memoize((path: string): LocalFile | undefined => {
    const facts = toolchain.inspect(path);
    if (!facts?.isFile && !facts?.isLink) return undefined;
    const read = once(() => facts.isFile && files.read(path, DOCUMENT_LIMIT) || new Uint8Array());
    const source = once(() => scanSource(decodeText(read(), path)));
    return { ...facts, path, shown: relative(workspace.root, path), read, source };
  });
  const baseOf = (kind: string): string => manifest.paths?.base === "manifest" ? dirname(path) : typedFolder(kind);
  return { workspace, manifest, path, folder: dirname(path), root, typedFolder, baseOf, fileAt };
}

function extensionsRoot({ root, cwd, files }: Workspace, given: string | undefined): string {
  const folder = given ? resolve(cwd, given) : root;
  if (files.kind(folder) === "folder") return folder;
  throw new SwampError("invalid_usage", `The extensions root ${folder} is no folder`, {
    hint: "Correct --extensions-dir or SWAMP_EXTENSIONS_DIR.",
  });
}

function manifestPath({ files, cwd }: Workspace, root: string, given: string): string {
  const from = (base: string): string =>
    files.kind(resolve(base, given)) === "folder" ? resolve(base, given, MANIFEST_FILE) : resolve(base, given);
  const path = from(root);
  if (/\.[jt]s$/.test(path)) {
    throw new SwampError("invalid_usage", `${given} is code, not a manifest`, {
      hint: `Name a ${MANIFEST_FILE} that lists it.`,
    });
  }
  if (files.kind(path) === "file") return path;
  const meant = files.kind(from(cwd)) === "file" ? ` Did you mean ${shellWord(shownPath(root, from(cwd)))}?` : "";
  throw new SwampError("not_found", `There is no manifest at ${path}`, {
    hint: `A relative path starts at ${root}.${meant}`,
  });
}

/** @throws SwampError if the manifest is an installed extension's, whose files the next pull replaces. */
export function refusePulled({ workspace: { root, files }, path }: Site): void {
  if (!isInside(files.resolve(join(root, ".swamp/pulled-extensions")), files.resolve(path))) return;
  throw new SwampError("invalid_usage", `${shownPath(root, path)} belongs to a pulled extension`, {
    hint: "Work on the extension's own sources instead.",
  });
}

/** For a listed file that is in none of these places. */
export function notThere({ path, workspace }: Site, list: string, entry: string, places: string[]): SwampError {
  const isFolder = places.some((place) => workspace.files.kind(place) === "folder");
  return new SwampError("not_found", `${list} lists ${entry}, but there is no such file at ${places.join(" or ")}`, {
    place: { file: path },
    hint: isFolder ? "That is a folder: list each file in it." : "Correct the entry, or paths.base.",
  });
}

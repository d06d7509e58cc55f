import { join, relative } from "pathe";
import { isFields } from "../common/values.ts";
import { manifestFolder } from "../extensions/assets.ts";
import type { FileReader } from "../files/file_system.ts";
import { readDocument } from "../files/parse.ts";
import { isInside, walkFiles } from "../files/paths.ts";
import type { CodeOrigin } from "../models/model_type.ts";
import type { Asset } from "./job.ts";

/** The files that go with an extension's code: those that its manifest lists, or that were pulled with it. */
export function shippedFiles(files: FileReader, origin: CodeOrigin | undefined): Asset[] {
  const home = origin && manifestFolder(files, origin);
  if (!origin || !home) return [];
  const manifest = readDocument(files, join(home, "manifest.yaml"));
  const root = origin.pulled ? join(home, "files") : home;
  const listed = (key: string): string[] =>
    (isFields(manifest) && Array.isArray(manifest[key]) ? manifest[key] : []).map((path) => join(root, String(path)));
  const binaries = listed("binaries");
  const paths = (origin.pulled ? [root] : [...listed("additionalFiles"), ...binaries])
    .flatMap((path) => files.kind(path) === "folder" ? walkFiles(files, path) : path);
  // Neither a link nor `..` may bring along what lies elsewhere.
  const isOwn = (path: string): boolean => isInside(root, path) && isInside(files.resolve(home), files.resolve(path));
  return [...new Set(paths)].filter((path) => files.kind(path) === "file" && isOwn(path)).flatMap((path) => {
    const content = files.read(path);
    return content ? { path: relative(root, path), content, executable: binaries.includes(path) } : [];
  });
}

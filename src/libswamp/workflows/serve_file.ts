import { join } from "pathe";
import { readDocument } from "../../domain/files/parse.ts";
import { SERVE_FILE, type ServeFile, toServeFile } from "../../domain/workflows/triggers.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

/** A missing file says nothing. @throws SwampError if it is malformed. */
export function readServeFile(
  { files, root }: Pick<Workspace, "files" | "root">,
  path: string = join(root, SERVE_FILE),
): ServeFile {
  return toServeFile(readDocument(files, path), path);
}

import { join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { SERVE_FILE, type ServeFile, toServeFile } from "../../domain/workflows/triggers.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

/**
 * The repository's `serve.yaml`, or the file `config`, whose triggers are then laid over the repository's.
 * @throws SwampError if one is malformed, or `config` is missing.
 */
export function readServeFile({ files, root }: Pick<Workspace, "files" | "root">, config?: string): ServeFile {
  const read = (path: string): ServeFile => toServeFile(readDocument(files, path), path);
  const usual = read(join(root, SERVE_FILE));
  if (config === undefined) return usual;
  if (!files.kind(config)) throw new SwampError("not_found", `There is no file ${config}`, { hint: "Check --config." });
  const given = read(config);
  return { ...given, triggers: { ...usual.triggers, ...given.triggers } };
}

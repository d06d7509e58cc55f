import { join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { type Fields, isFields } from "../../domain/common/values.ts";
import { readDocument } from "../../domain/files/parse.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

/**
 * The names of the repository's own workflows, by id, and of those with the given ids. The latter may be an
 * extension's, or deleted: then a record of a run still has the name, and failing that, the id stands in.
 */
export function workflowNames(workspace: Workspace, ids: string[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const { id, name } of documentsIn(workspace, "workflows")) {
    if (typeof id === "string" && typeof name === "string") names.set(id, name);
  }
  for (const id of ids.filter((id) => !names.has(id))) {
    const run = documentsIn(workspace, `.swamp/workflow-runs/${id}`).find(({ workflowName }) => workflowName);
    names.set(id, String(run?.workflowName ?? id));
  }
  return names;
}

function* documentsIn({ files, root, observer }: Workspace, folder: string): Generator<Fields> {
  for (const { name } of files.list(join(root, folder)).filter(({ name }) => /^workflow-.*\.yaml$/.test(name))) {
    try {
      const document = readDocument(files, join(root, folder, name));
      if (isFields(document)) yield document;
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      warn(observer, `Skipping ${error.message}`);
    }
  }
}

import { join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { count, listed } from "../../domain/common/text.ts";
import { isFields, stringsIn } from "../../domain/common/values.ts";
import { latestVersions } from "../../domain/data/data_store.ts";
import type { DataMetadata } from "../../domain/data/metadata.ts";
import { hasOutlived } from "../../domain/data/retention.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { reloadModel, requireModel } from "../lookup/find_model.ts";

export interface DeletedModel {
  deleted: { id: string; name: string; type: string; inputPath: string };
  resourceDeleted: false;
  outputsDeleted: number;
  evaluatedInputDeleted: false;
  dataDeleted: boolean;
  expiredDataAutoCollected: number;
}

export interface DeleteRequest {
  model: string;
  /** Also if it has data that has not expired. */
  force?: boolean;
}

/**
 * What deleting would remove.
 * @throws SwampError if a workflow uses the model, or if it has data and `force` is not set.
 */
export function planDeletion(
  workspace: Workspace,
  { model, force }: DeleteRequest,
): { name: string; items: number; expired: number } {
  const { definition } = requireModel(workspace, model);
  const users = workflowsUsing(workspace, definition);
  if (users.length) {
    throw new SwampError(
      "validation_failed",
      `The model ${definition.name} is used by ${count(users.length, "workflow")}: ${listed(users)}`,
      {
        hint: "Remove those steps first.",
      },
    );
  }
  const items = latestVersions(workspace.data, definition);
  const expired = items.filter((item) => hasExpired(workspace, item)).length;
  if (items.length > expired && !force) {
    throw new SwampError(
      "validation_failed",
      `The model ${definition.name} has ${count(items.length - expired, "data item")}`,
      {
        hint: "To delete them with it, add --force.",
      },
    );
  }
  return { name: definition.name, items: items.length, expired };
}

/** Removes a model's data, its outputs and then its definition, so that an interrupted call can be made again. */
export async function deleteModel(workspace: Workspace, request: DeleteRequest): Promise<DeletedModel> {
  const { definition } = requireModel(workspace, request.model);
  return await workspace.locks.withModel(definition, async () => {
    const stored = reloadModel(workspace, definition);
    const { id, name, type } = stored.definition;
    const { items, expired } = planDeletion(workspace, { ...request, model: name });
    for (const item of workspace.data.names(definition)) await workspace.data.remove(definition, item);
    const outputsDeleted = workspace.outputs.removeAll(definition);
    workspace.definitions.remove(stored);
    await workspace.writer.flush();
    return {
      deleted: { id, name, type, inputPath: stored.path },
      resourceDeleted: false,
      outputsDeleted,
      evaluatedInputDeleted: false,
      dataDeleted: items > 0,
      expiredDataAutoCollected: expired,
    };
  });
}

function hasExpired({ files, root }: Workspace, item: DataMetadata): boolean {
  const { workflowId, workflowRunId } = item.ownerDefinition;
  if (!["workflow", "job"].includes(item.lifetime) || !workflowId || !workflowRunId) {
    return hasOutlived(item, Date.now());
  }
  return !files.kind(join(root, ".swamp/workflow-runs", workflowId, `workflow-run-${workflowRunId}.yaml`));
}

function workflowsUsing(workspace: Workspace, { id, name }: Definition): string[] {
  const pulled = Array.from(
    workspace.catalog.loader?.pulled().values() ?? [],
    ({ folder }) => join(folder, "workflows"),
  );
  const folders = [join(workspace.root, "workflows"), workspace.extensionFolder("workflows"), ...pulled];
  const paths = folders.flatMap((folder) => walkFiles(workspace.files, folder)).filter((path) =>
    path.endsWith(".yaml")
  );
  return [
    ...new Set(paths.flatMap((path) => {
      try {
        const workflow = readDocument(workspace.files, path);
        const uses = isFields(workflow) &&
          stringsIn(workflow.jobs).some(({ text, path }) =>
            path.at(-2) === "task" && ["modelIdOrName", "modelName"].includes(String(path.at(-1))) &&
            [id, name].includes(text)
          );
        return uses ? String(workflow.name ?? path) : [];
      } catch (error) {
        if (!(error instanceof SwampError)) throw error;
        warn(workspace.observer, `Cannot tell whether this workflow uses ${name}: ${error.message}`);
        return [];
      }
    })),
  ];
}

import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { count, listed } from "../../domain/common/text.ts";
import { latestVersions } from "../../domain/data/data_store.ts";
import { mayHold } from "../../domain/files/parse.ts";
import { shownPath } from "../../domain/files/paths.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { StoredDefinition } from "../../domain/models/definition_store.ts";
import type { Step } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { whyExpired } from "../data/collect_data.ts";
import { otherModels, reloadModel, requireModel } from "../lookup/find_model.ts";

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
 * What deleting would remove. Data and outputs hang on the id, so they stay while another file, `heir`, has it too.
 * @throws SwampError if a workflow uses the model, or if it has data and `force` is not set.
 */
export async function planDeletion(
  workspace: Workspace,
  { model, force }: DeleteRequest,
  stored: StoredDefinition = requireModel(workspace, model),
): Promise<{ name: string; items: number; expired: number; heir?: string }> {
  const { definition } = stored;
  const users = await workflowsUsing(workspace, definition);
  if (users.length) {
    throw new SwampError(
      "validation_failed",
      `The model ${definition.name} is used by ${count(users.length, "workflow")}: ${listed(users)}`,
      {
        hint: "Remove those steps first.",
      },
    );
  }
  const { found, skipped } = otherModels(workspace, stored);
  const heir = found.find(({ definition: { id, type } }) => id === definition.id && type === definition.type) ??
    skipped.find(({ id }) => id === definition.id);
  if (heir) return { name: definition.name, items: 0, expired: 0, heir: shownPath(workspace.root, heir.path) };
  const items = latestVersions(workspace.data, definition);
  const expired = items.filter((item) => whyExpired(workspace, item)).length;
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
    const { items, expired, heir } = await planDeletion(workspace, request, stored);
    if (heir) warn(workspace.observer, `Keeping the data and the runs of ${name}, since ${heir} has the same id`);
    for (const item of heir ? [] : workspace.data.names(definition)) await workspace.data.remove(definition, item);
    if (items) workspace.upkeep.dropIndex();
    const outputsDeleted = heir ? 0 : workspace.outputs.removeAll(definition);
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

/** A file that does not load counts if the name or the id is a word of its text. */
async function workflowsUsing({ workflows, files, root }: Workspace, { id, name }: Definition): Promise<string[]> {
  const uses = ({ task }: Step): boolean =>
    task.type === "model_method" && [id, name].includes(task.modelIdOrName ?? task.modelName ?? "");
  const word = new RegExp(`(?<![\\w@/-])(${id}|${RegExp.escape(name)})(?![\\w/-])`);
  const { found, broken } = await workflows.scan();
  return [
    ...found.filter(({ workflow }) => workflow.jobs.some(({ steps }) => steps.some(uses)))
      .map(({ workflow }) => workflow.name),
    ...broken.filter(({ path }) => mayHold(files, path, (text) => word.test(text)))
      .map(({ path }) => `${shownPath(root, path)} (which does not load, and may name it)`),
  ];
}

import { isUuid } from "../../domain/common/text.ts";
import { defined, isFields } from "../../domain/common/values.ts";
import { editYaml } from "../../domain/files/edit_yaml.ts";
import { parseDocument } from "../../domain/files/parse.ts";
import { assertNewName, toDefinition } from "../../domain/models/definition.ts";
import type { StoredDefinition } from "../../domain/models/definition_store.ts";
import { assertNoLiteralSecrets } from "../../domain/models/sensitive.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { assertNameFree, findBrokenModel, requireModel } from "../lookup/find_model.ts";

export interface EditedModel {
  path: string;
  editor?: string;
  status: "updated" | "opened";
  name: string;
  type: string;
  editType: "definition";
}

/**
 * Replaces a definition by the YAML given, comments and all. Its `id` and `type` are kept whatever the text says.
 * @throws SwampError, having changed nothing, if the text is no valid definition or takes another model's name.
 */
export async function replaceModel(
  workspace: Workspace,
  model: string,
  text: string,
  source = "stdin",
): Promise<EditedModel> {
  const document = parseDocument(text, source);
  const stored = brokenModel(workspace, model, document, source) ?? requireModel(workspace, model);
  const { id, type, name, typeVersion } = stored.definition;
  // Without a typeVersion, the next run would apply every upgrade again.
  const kept = { type, typeVersion: (isFields(document) ? document.typeVersion : undefined) ?? typeVersion, id };
  const definition = toDefinition(isFields(document) ? { ...document, ...kept } : document, source);
  if (definition.name !== name) assertNewName(definition.name);
  if (Object.keys(definition.globalArguments).length) {
    const installed = await workspace.catalog.modelType(type);
    assertNoLiteralSecrets(definition.globalArguments, installed?.description.globalArguments);
  }
  const edited = await editYaml(text, kept, source);
  const { path } = await workspace.locks.withNames(() =>
    Promise.try(() => {
      if (definition.name !== name) assertNameFree(workspace, definition.name);
      return workspace.definitions.replace(stored, definition, edited);
    })
  );
  await workspace.writer.flush();
  return { path, status: "updated", name: definition.name, type, editType: "definition" };
}

/** A file that no longer loads is replaced like any other, and keeps what can be made out of its id and type. */
function brokenModel(
  workspace: Workspace,
  model: string,
  document: unknown,
  source: string,
): StoredDefinition | undefined {
  const broken = findBrokenModel(workspace, model);
  if (!broken || !isFields(document)) return undefined;
  const kept = defined({ id: isUuid(broken.id ?? "") ? broken.id : undefined, type: broken.type });
  const definition = { ...toDefinition({ ...document, ...kept }, source), name: model };
  return { definition, path: broken.path, autoCreated: false };
}

// Finds the definition that a run is about, making one for a direct run.
import { SwampError } from "../../domain/common/errors.ts";
import { type Fields, filterEntries, mapStrings, stringsIn } from "../../domain/common/values.ts";
import { quoted } from "../../domain/expressions/template.ts";
import { routeInputs } from "../../domain/models/arguments.ts";
import { assertNewName, newDefinition } from "../../domain/models/definition.ts";
import type { StoredDefinition } from "../../domain/models/definition_store.ts";
import { methodOf, type TypeDescription } from "../../domain/models/model_type.ts";
import { assertNoLiteralSecrets } from "../../domain/models/sensitive.ts";
import { vaultReference } from "../../domain/vaults/vault_service.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { findByName, requireModel } from "../lookup/find_model.ts";
import { requireType } from "../lookup/find_type.ts";
import type { RunRequest } from "./request.ts";

export async function locate(
  workspace: Workspace,
  { model, method }: RunRequest,
  inputs: Fields,
  byCode = false,
): Promise<StoredDefinition> {
  if (typeof model === "string") return requireModel(workspace, model);
  const { description: type } = await requireType(workspace.catalog, model.type);
  const existing = (): StoredDefinition | undefined => {
    const stored = findByName(workspace, model.name);
    if (!stored || stored.definition.type === type.type) return stored;
    throw new SwampError(
      "validation_failed",
      `The model "${model.name}" has the type ${stored.definition.type}, not ${type.type}`,
      {
        hint: "Choose another name.",
      },
    );
  };
  const stored = existing();
  if (stored) return stored;

  assertNewName(model.name);
  const { globals } = routeInputs(type, methodOf(type, method), inputs);
  assertNoLiteralSecrets(globals, type.globalArguments);
  const saved = byCode ? safeToSave(workspace, type, globals) : globals;
  return await workspace.locks.withNames(() =>
    Promise.try(() => existing() ?? workspace.definitions.create(newDefinition(type, model.name, saved), true))
  );
}

/**
 * What another method passes, as a definition can hold it. An argument with a secret in it serves this run only, and
 * text that looks like an expression is saved as one that gives that text.
 */
function safeToSave({ redactor }: Workspace, type: TypeDescription, globals: Fields): Fields {
  const isSecret = (text: string): boolean =>
    vaultReference(text) ? redactor.knows(text) : redactor.text(text) !== text;
  const isSensitive = (key: unknown): boolean => Boolean(type.globalArguments?.sensitive.some(([top]) => top === key));
  const kept = filterEntries(globals, (_key, value) => !stringsIn(value).some(({ text }) => isSecret(text)));
  return mapStrings(kept, (text, [key]) => isSensitive(key) || vaultReference(text) ? text : quoted(text));
}

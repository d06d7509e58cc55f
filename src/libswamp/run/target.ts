// Finds the definition that a run is about, making one for a direct run.
import { SwampError } from "../../domain/common/errors.ts";
import type { Fields } from "../../domain/common/values.ts";
import { assertNewName, newDefinition } from "../../domain/models/definition.ts";
import type { StoredDefinition } from "../../domain/models/definition_store.ts";
import { methodOf } from "../../domain/models/model_type.ts";
import { assertNoLiteralSecrets } from "../../domain/models/sensitive.ts";
import { normalizeType } from "../../domain/models/type_name.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { findByName, requireModel } from "../lookup/find_model.ts";
import { safeToSave } from "./from_code.ts";
import { sortInputs } from "./given.ts";
import type { RunRequest } from "./request.ts";
import { describeForRun } from "./with_driver.ts";

export async function locate(
  workspace: Workspace,
  request: RunRequest,
  inputs: Fields,
  byCode = false,
): Promise<StoredDefinition> {
  const { model, method } = request;
  if (typeof model === "string") return requireModel(workspace, model);
  // Its own driver says where the code of its type may be loaded.
  const named = findByName(workspace, model.name);
  if (named?.definition.type === normalizeType(model.type)) return named;
  const type = await describeForRun(workspace, model.type, request, named?.definition);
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
  const { globals } = sortInputs(type, methodOf(type, method), { ...request, inputs }, { byCode });
  assertNoLiteralSecrets(globals, type.globalArguments);
  const saved = byCode ? safeToSave(workspace.redactor, type, globals) : globals;
  return await workspace.locks.withNames(
    () => Promise.try(() => existing() ?? workspace.definitions.create(newDefinition(type, model.name, saved), true)),
    { shared: true },
  );
}

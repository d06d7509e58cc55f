import { SwampError } from "../../domain/common/errors.ts";
import { itemized } from "../../domain/common/text.ts";
import { asJson, canonicalJson, type Fields, filterEntries } from "../../domain/common/values.ts";
import { checkArguments } from "../../domain/models/arguments.ts";
import { assertNewName, newDefinition } from "../../domain/models/definition.ts";
import type { ModelType } from "../../domain/models/model_type.ts";
import { assertNoLiteralSecrets } from "../../domain/models/sensitive.ts";
import { type MethodView, methodViews } from "../../domain/models/type_views.ts";
import { formatProblem, type JsonSchema } from "../../domain/schemas/json_schema.ts";
import { coerce } from "../../domain/schemas/schema.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { assertNameFree } from "../lookup/find_model.ts";
import { requireType } from "../lookup/find_type.ts";

export interface CreatedModel {
  id: string;
  type: string;
  name: string;
  path: string;
  /** The type's. */
  version: string;
  /** The type's schema. */
  globalArguments?: JsonSchema;
  methods: MethodView[];
}

/**
 * Writes a new definition under `models/`.
 * @throws SwampError, having written nothing, for an unknown type, a bad or taken name, or bad global arguments.
 */
export async function createModel(
  workspace: Workspace,
  input: { type: string; name: string; globalArguments?: Fields },
): Promise<CreatedModel> {
  assertNewName(input.name);
  const type = await requireType(workspace.catalog, input.type);
  const { description } = type;
  const definition = newDefinition(description, input.name, await globalsToSave(type, input.globalArguments ?? {}));
  const { path } = await workspace.locks.withNames(() =>
    Promise.try(() => {
      assertNameFree(workspace, input.name);
      return workspace.definitions.create(definition, false);
    })
  );
  await workspace.writer.flush();
  const { id, name } = definition;
  const globalArguments = description.globalArguments?.json;
  return {
    id,
    type: description.type,
    name,
    path,
    version: description.version,
    globalArguments,
    methods: methodViews(description),
  };
}

async function globalsToSave(type: ModelType, given: Fields): Promise<Fields> {
  const schema = type.description.globalArguments;
  if (!schema || !Object.keys(given).length) return given;
  const coerced = coerce(schema.fields, given);
  assertNoLiteralSecrets(coerced, schema);
  const { values, problems } = await checkArguments(type, undefined, given, { partial: false });
  if (problems.length) {
    throw new SwampError(
      "validation_failed",
      itemized(`Invalid global arguments for ${type.description.type}`, problems.map(formatProblem)),
      {
        hint: "Give each as --global-arg NAME=VALUE, or give none and edit the file.",
      },
    );
  }
  // Every run parses the file again, so nothing is saved as a transform left it: neither a given value nor a default.
  const parsed = asJson(values);
  const defaults = filterEntries(
    parsed,
    (key) => Object.hasOwn(schema.fields, key) && !schema.sensitive.some(([top]) => top === key),
  );
  for (const key of Object.keys(defaults).filter((key) => !Object.hasOwn(given, key))) {
    const again = await checkArguments(type, undefined, { ...given, [key]: parsed[key] }, { partial: false });
    if (again.problems.length || canonicalJson(asJson(again.values)[key]) !== canonicalJson(parsed[key])) {
      delete defaults[key];
    }
  }
  return { ...defaults, ...coerced };
}

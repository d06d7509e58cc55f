import { SwampError } from "../../domain/common/errors.ts";
import type { Fields } from "../../domain/common/values.ts";
import { expressionsIn, referencesIn } from "../../domain/expressions/evaluate.ts";
import type { Templated } from "../../domain/expressions/template.ts";
import type { Definition } from "../../domain/models/definition.ts";
import { maskSensitive } from "../../domain/models/sensitive.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { evaluateDefinition } from "../expressions/evaluate_definition.ts";
import { ordinaryModels, reloadModel, requireModel } from "../lookup/find_model.ts";

export interface EvaluatedModel {
  id: string;
  name: string;
  type: string;
  hadExpressions: boolean;
  outputPath: string;
  globalArguments?: Fields;
}

export interface EvaluatedModels {
  items: EvaluatedModel[];
  total: number;
  /** How many had expressions. */
  evaluated: number;
}

/** Saves a model's evaluated definition, and runs nothing. */
export async function evaluateModel(workspace: Workspace, model: string): Promise<EvaluatedModel> {
  const { definition } = requireModel(workspace, model);
  return await workspace.locks.withModel(definition, async () => {
    const evaluated = new Map<string, Templated<Definition>>();
    const item = await evaluateAndSave(workspace, reloadModel(workspace, definition).definition, evaluated);
    const globals = evaluated.get(definition.id)?.value.globalArguments ?? {};
    const type = Object.keys(globals).length ? await workspace.catalog.modelType(definition.type) : undefined;
    return {
      ...item,
      globalArguments: maskSensitive(globals, type?.description.globalArguments, { keepExpressions: true }),
    };
  });
}

/**
 * As `evaluateModel` for every model, each after those that it refers to.
 * @throws SwampError if models refer to each other in a circle.
 */
export async function evaluateAllModels(workspace: Workspace): Promise<EvaluatedModels> {
  return await workspace.locks.withGlobal(async () => {
    const evaluated = new Map<string, Templated<Definition>>();
    const items: EvaluatedModel[] = [];
    for (const definition of await inDependencyOrder(ordinaryModels(workspace).map((stored) => stored.definition))) {
      items.push(await evaluateAndSave(workspace, definition, evaluated));
    }
    return { items, total: items.length, evaluated: items.filter((item) => item.hadExpressions).length };
  });
}

async function evaluateAndSave(
  workspace: Workspace,
  definition: Definition,
  evaluated: Map<string, Templated<Definition>>,
): Promise<EvaluatedModel> {
  const result = await evaluateDefinition(workspace, definition, { evaluated });
  evaluated.set(definition.id, result);
  const { id, name, type } = definition;
  return {
    id,
    name,
    type,
    hadExpressions: expressionsIn(definition).length > 0,
    outputPath: workspace.definitions.saveEvaluated(result),
  };
}

const TAKE_A_MODEL = ["latest", "version", "listVersions", "findBySpec", "contents"];

async function inDependencyOrder(definitions: Definition[]): Promise<Definition[]> {
  const byKey = new Map(
    definitions.flatMap((definition) => [[definition.id, definition], [definition.name, definition]]),
  );
  const ordered = new Set<Definition>();
  const visit = async (definition: Definition, above: Definition[]): Promise<void> => {
    if (ordered.has(definition)) return;
    if (above.includes(definition)) {
      const names = [...above.slice(above.indexOf(definition)), definition].map(({ name }) => name);
      throw new SwampError("validation_failed", `These models refer to each other in a cycle: ${names.join(" -> ")}`, {
        hint: "Remove one of the references, or evaluate each model by name.",
      });
    }
    for (const { path, call } of await referencesIn(definition)) {
      const key = path[0] === "model" ? path[1] : call && TAKE_A_MODEL.includes(call.name) ? call.subject : undefined;
      const needed = byKey.get(key ?? "");
      if (needed && needed !== definition) await visit(needed, [...above, definition]);
    }
    ordered.add(definition);
  };
  for (const definition of definitions) await visit(definition, []);
  return [...ordered];
}

import { relative } from "pathe";
import { explain, SwampError } from "../../domain/common/errors.ts";
import { listed } from "../../domain/common/text.ts";
import { type Fields, own } from "../../domain/common/values.ts";
import { evaluateAll, expressionsIn } from "../../domain/expressions/evaluate.ts";
import { checkArguments, inheritedGlobals } from "../../domain/models/arguments.ts";
import { applicableChecks, runCheck, selectionProblems } from "../../domain/models/checks.ts";
import { type Definition, storedArguments } from "../../domain/models/definition.ts";
import type { SkippedFile, StoredDefinition } from "../../domain/models/definition_store.ts";
import type { ModelType } from "../../domain/models/model_type.ts";
import { collectSecrets } from "../../domain/models/sensitive.ts";
import { formatProblem } from "../../domain/schemas/json_schema.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { type Call, checkContext } from "../context/check_context.ts";
import { environmentUses, evaluateDefinition } from "../expressions/evaluate_definition.ts";
import { scopeOf } from "../expressions/scope.ts";
import { findBrokenModel, otherModels, requireModel } from "../lookup/find_model.ts";
import { requireType } from "../lookup/find_type.ts";
import { expressionProblems } from "./expression_problems.ts";

export interface Validation {
  name: string;
  passed: boolean;
  error?: string;
}

export interface ModelValidation {
  modelId: string;
  modelName: string;
  type: string;
  validations: Validation[];
  warnings: { name: string; message: string; envVars: { path: string; envVar: string }[] }[];
  passed: boolean;
}

export interface AllValidations {
  models: ModelValidation[];
  totalPassed: number;
  totalFailed: number;
  totalWarnings: number;
  passed: boolean;
}

/** Which pre-flight checks to run. */
export interface CheckFilter {
  labels?: string[];
  method?: string;
  /** None at all, so that no secret is fetched and no service is called. */
  skipChecks?: boolean;
}

/** @throws SwampError if there is no such model or type. A model that is not valid is a result. */
export async function validateModel(
  workspace: Workspace,
  model: string,
  filter: CheckFilter = {},
): Promise<ModelValidation> {
  const broken = findBrokenModel(workspace, model);
  if (broken) return brokenFile(broken);
  const stored = requireModel(workspace, model);
  const clash = clashAmong(workspace, stored, otherModels(workspace, stored).found);
  if (clash) return clash;
  const { definition } = stored;
  const type = await requireType(workspace.catalog, definition.type);
  return await lockedIfFiltered(workspace, filter, () => validate(workspace, definition, type, filter));
}

/** Files that are no valid definition, and models whose type is unknown, count as failed. */
export async function validateAllModels(workspace: Workspace, filter: CheckFilter = {}): Promise<AllValidations> {
  const { found, skipped } = workspace.definitions.scan();
  const ordinary = found.filter(({ autoCreated }) => !autoCreated);
  const models = skipped.filter(({ path }) => path.startsWith(`${workspace.root}/models/`)).map((file) =>
    brokenFile(file)
  );
  if (!ordinary.length && !models.length) {
    throw new SwampError("not_found", "There are no models to validate", { hint: "Make one with swamp model create." });
  }
  await lockedIfFiltered(workspace, filter, async () => {
    for (const stored of ordinary) {
      models.push(clashAmong(workspace, stored, ordinary) ?? await validateOfAnyType(workspace, stored, filter));
    }
  });
  const totalPassed = models.filter(({ passed }) => passed).length;
  const totalWarnings = models.reduce((sum, { warnings }) => sum + warnings.length, 0);
  return {
    models,
    totalPassed,
    totalFailed: models.length - totalPassed,
    totalWarnings,
    passed: totalPassed === models.length,
  };
}

function lockedIfFiltered<T>(
  { locks }: Workspace,
  { labels, method }: CheckFilter,
  work: () => Promise<T>,
): Promise<T> {
  return labels?.length || method ? locks.withGlobal(work) : work();
}

function verdict(name: string, problems: string[]): Validation {
  return problems.length ? { name, passed: false, error: problems.join("; ") } : { name, passed: true };
}

function failedSchema({ id, name, type }: Pick<Definition, "id" | "name" | "type">, problem: string): ModelValidation {
  return {
    modelId: id,
    modelName: name,
    type,
    validations: [verdict("Definition schema", [problem])],
    warnings: [],
    passed: false,
  };
}

function brokenFile({ id = "", name, type = "", error }: SkippedFile): ModelValidation {
  return failedSchema({ id, name, type }, explain(error));
}

/** The failure of a model whose name or id is also that of another under `models/`. */
function clashAmong(
  { root }: Workspace,
  stored: StoredDefinition,
  all: StoredDefinition[],
): ModelValidation | undefined {
  const { definition } = stored;
  const twin = all.find((other) =>
    other !== stored && !other.autoCreated &&
    (other.definition.name === definition.name || other.definition.id === definition.id)
  );
  if (!twin) return undefined;
  const field = twin.definition.name === definition.name ? "name" : "id";
  return failedSchema(definition, `${field}: "${definition[field]}" is also that of ${relative(root, twin.path)}`);
}

async function validateOfAnyType(
  workspace: Workspace,
  { definition }: StoredDefinition,
  filter: CheckFilter,
): Promise<ModelValidation> {
  const type = await workspace.catalog.modelType(definition.type);
  return type
    ? await validate(workspace, definition, type, filter)
    : failedSchema(definition, `type: unknown model type ${definition.type}`);
}

async function validate(
  workspace: Workspace,
  definition: Definition,
  type: ModelType,
  filter: CheckFilter,
): Promise<ModelValidation> {
  const { globalArguments, methods } = definition;
  const globals = expressionsIn(globalArguments).length
    ? undefined
    : await checkArguments(type, undefined, globalArguments, { partial: true });
  const validations = [
    verdict("Definition schema", []),
    verdict("Global arguments", globals?.problems.map(formatProblem) ?? []),
    verdict("Method arguments", await methodProblems(type, definition)),
    verdict("Expression paths", await expressionProblems(workspace, definition, type.description)),
    verdict("Check selection", selectionProblems(type.description, definition)),
    ...filter.skipChecks ? [] : await runChecks(workspace, definition, type, filter),
  ];
  const envVars = await environmentUses({ globalArguments, methods });
  const message = `What this model does depends on ${
    listed([...new Set(envVars.map(({ envVar }) => envVar))])
  } in the environment`;
  return {
    modelId: definition.id,
    modelName: definition.name,
    type: definition.type,
    validations,
    warnings: envVars.length ? [{ name: "Environment variables detected", message, envVars }] : [],
    passed: validations.every(({ passed }) => passed),
  };
}

async function methodProblems(type: ModelType, definition: Definition): Promise<string[]> {
  const problems: string[] = [];
  for (const [name, { arguments: given }] of Object.entries(definition.methods)) {
    const method = own(type.description.methods, name);
    if (!method || !given || expressionsIn(given).length) continue;
    const merged = { ...inheritedGlobals(method, definition.globalArguments), ...given };
    const checked = await checkArguments(type, method, merged, { partial: false });
    problems.push(
      ...checked.problems.map(({ path, message }) =>
        formatProblem({ path: ["methods", name, "arguments", ...path], message })
      ),
    );
  }
  return problems;
}

async function runChecks(
  workspace: Workspace,
  definition: Definition,
  type: ModelType,
  { labels = [], method }: CheckFilter,
): Promise<Validation[]> {
  const checks = applicableChecks(type.description, definition, method)
    .filter((check) => !labels.length || check.labels.some((label) => labels.includes(label)));
  if (!checks.length) return [];
  const evaluated = await evaluateDefinition(workspace, definition);
  const resolved = (await evaluateAll(evaluated, "run if possible", scopeOf(workspace, definition))).value;
  collectSecrets(workspace.redactor, resolved.globalArguments, type.description.globalArguments);
  const globalArgs: Fields =
    (await checkArguments(type, undefined, resolved.globalArguments, { partial: true })).values;
  const call: Call = {
    type,
    definition: resolved,
    methodName: method ?? "",
    globalArgs,
    unresolved: {},
    mergedArgs: { ...globalArgs, ...storedArguments(resolved, method ?? "") },
    tags: {},
    runtimeTags: {},
    signal: new AbortController().signal,
    log() {},
  };
  const validations: Validation[] = [];
  for (const { name, origin } of checks) {
    const errors = await runCheck(type, name, checkContext(workspace, call, origin));
    validations.push(verdict(`Check: ${name}`, workspace.redactor.value(errors)));
  }
  return validations;
}

// Holds each step against the model, the type or the workflow that it names.
import { didYouMean } from "../../domain/common/suggest.ts";
import { listed } from "../../domain/common/text.ts";
import { type Fields, memoize, once, own } from "../../domain/common/values.ts";
import { referencesIn } from "../../domain/expressions/evaluate.ts";
import { type Definition, storedArguments } from "../../domain/models/definition.ts";
import { inputsSchema } from "../../domain/models/inputs.ts";
import type { MethodInfo, TypeDescription } from "../../domain/models/model_type.ts";
import { normalizeType } from "../../domain/models/type_name.ts";
import type { SchemaInfo } from "../../domain/schemas/schema.ts";
import { type Finding, stepsOf } from "../../domain/workflows/findings.ts";
import type { MethodTask, Workflow, WorkflowTask } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

/** One check of one or more workflows. What it looks up, it looks up once. */
export class TaskChecker {
  readonly #models = once(() => {
    const { found, skipped } = this.workspace.definitions.scan({ quiet: true });
    const all = found.map(({ definition }) => definition).reverse();
    const byKey = new Map((["id", "name"] as const).flatMap((key) => all.map((one) => [one[key], one] as const)));
    return { byKey, names: all.map(({ name }) => name), skipped };
  });
  readonly #workflows = once(async () => (await this.workspace.workflows.scan()).found.map(({ workflow }) => workflow));
  readonly #typeNames = once(async () => (await this.workspace.catalog.modelTypes()).map((type) => type.normalized));
  readonly #type = memoize(async (name: string) =>
    (await this.workspace.catalog.modelType(...new Set([name, name.replace(/^@/, "")])))?.description
  );

  constructor(private readonly workspace: Pick<Workspace, "definitions" | "workflows" | "catalog">) {}

  async findings(workflow: Workflow): Promise<Finding[]> {
    const all: Finding[] = [];
    for (const { step: { task, dataOutputOverrides = [] }, path, label } of stepsOf(workflow)) {
      if (task.type !== "model_method" && task.type !== "workflow") continue;
      for (const one of await (task.type === "workflow" ? this.#nested(task) : this.#method(task))) {
        all.push({ ...one, path: [...path, "task", ...one.path], message: `${label}: ${one.message}`.trimEnd() });
      }
      const type = task.type === "model_method" && dataOutputOverrides.length ? await this.#typeOf(task) : undefined;
      const specs = Object.keys({ ...type?.resources, ...type?.files });
      dataOutputOverrides.forEach(({ specName }, index) => {
        if (!type || specs.includes(specName) || isExpression(specName)) return;
        const message = `${label}: the type ${type.type} has no output "${specName}". ${
          didYouMean(specName, specs, true)
        }`;
        const place = [...path, "dataOutputOverrides", index, "specName"];
        all.push({ check: "targets", warning: true, path: place, message: message.trimEnd() });
      });
    }
    return all;
  }

  async #nested({ workflowIdOrName: target, inputs = {} }: WorkflowTask): Promise<Finding[]> {
    if (typeof inputs === "string") return [];
    const all = await this.#workflows();
    const child = all.find(({ name }) => name === target) ?? all.find(({ id }) => id === target);
    const { required = [], properties } = inputsSchema(child?.inputs);
    return lacking(
      required,
      inputs,
      Object.keys(properties),
      (name) => `the workflow ${target} requires the input ${name}`,
    );
  }

  async #typeOf({ modelIdOrName = "", modelType }: MethodTask): Promise<TypeDescription | undefined> {
    const name = modelType ? normalizeType(modelType) : this.#models().byKey.get(modelIdOrName)?.type;
    return name ? await this.#type(name) : undefined;
  }

  async #method(task: MethodTask): Promise<Finding[]> {
    const { modelIdOrName, modelType, modelName = "", methodName } = task;
    if (isExpression(modelIdOrName ?? modelType)) return [];
    const definition = this.#models().byKey.get(modelIdOrName ?? modelName);
    const typeName = modelType ? normalizeType(modelType) : definition?.type;
    if (!typeName) return [this.#unknownModel(modelIdOrName ?? "")];

    const type = await this.#type(typeName);
    if (!type) {
      const message = `the model type ${modelType ?? `${typeName} of "${modelIdOrName}"`} is not installed, or does ` +
        `not load. ${didYouMean(typeName, (await this.#typeNames()).filter((other) => other !== typeName))}`;
      return [{ check: "targets", path: [modelType ? "modelType" : "modelIdOrName"], message }];
    }
    if (isExpression(methodName)) return [];
    const method = own(type.methods, methodName);
    if (!method) {
      const known = Object.keys(type.methods);
      const message = `the type ${type.type} has no method "${methodName}" (it has: ${listed(known)}). ` +
        didYouMean(methodName, known, true);
      return [{ check: "targets", path: ["methodName"], message }];
    }
    if (isExpression(modelName)) return [];
    return await inputFindings(task, type, method, definition?.type === type.type ? definition : undefined);
  }

  #unknownModel(model: string): Finding {
    const { names, skipped } = this.#models();
    const broken = skipped.find(({ name, id }) => name === model || id === model);
    const message = broken
      ? `the model "${model}" does not load: ${broken.error.message}`
      : `there is no model "${model}" yet. ${didYouMean(model, names)}`;
    return { check: "targets", warning: true, path: ["modelIdOrName"], message };
  }
}

async function inputFindings(
  { modelType, inputs = {}, globalArgs }: MethodTask,
  type: TypeDescription,
  method: MethodInfo,
  definition: Definition | undefined,
): Promise<Finding[]> {
  if (typeof inputs === "string") return [];
  const stored = definition ? storedArguments(definition, method.name) : {};
  const globalKeys = Object.keys(type.globalArguments?.fields ?? {});
  const known = [...Object.keys(method.arguments.fields), ...globalKeys];
  // An expression may give any of them.
  const given = typeof globalArgs === "string" ? Object.fromEntries(globalKeys.map((key) => [key, true])) : globalArgs;
  const globals = { ...definition?.globalArguments, ...given ?? inputs };
  // A global argument fills the method's argument of the same name.
  const missing = requiredOf(method.arguments).filter((name) => !(name in stored) && !(name in globals));
  const missingGlobals = modelType ? requiredOf(type.globalArguments).filter((name) => !(name in globals)) : [];
  const read = (await referencesIn([definition?.globalArguments, stored]))
    .flatMap(({ path: [root, name] }) => root === "inputs" && name !== undefined ? name : []);
  return [
    ...lacking(missing, inputs, known, (name) => `the method ${method.name} requires the argument ${name}`),
    ...lacking(missingGlobals, given ?? inputs, known, (name) => `${type.type} requires the global argument ${name}`)
      .map((finding) => given ? { ...finding, path: ["globalArgs"] } : finding),
    ...lacking([...new Set(read)], inputs, known, (name) => `the model "${definition?.name}" uses inputs.${name}`),
  ];
}

/** A finding for each wanted key that is not given. A key that is given, and neither wanted nor known, may be a slip. */
function lacking(wanted: string[], given: Fields, known: string[], need: (name: string) => string): Finding[] {
  const stray = Object.keys(given).filter((key) => !wanted.includes(key) && !known.includes(key));
  return wanted.filter((name) => !Object.hasOwn(given, name)).map((name) => {
    const slip = stray.find((key) => didYouMean(key, [name]));
    const advice = slip
      ? `, but the step gives "${slip}". ${didYouMean(slip, [name])}`
      : ", which the step does not give";
    return { check: "inputs", path: slip ? ["inputs", slip] : ["inputs"], message: need(name) + advice };
  });
}

function requiredOf(schema: SchemaInfo | undefined): string[] {
  return (schema?.json.required ?? []).filter((name) => own(schema?.json.properties, name)?.default === undefined);
}

function isExpression(text = ""): boolean {
  return text.includes("${{");
}

// A run's definition, evaluated; and the copy of it that is saved, which holds nothing given for a sensitive argument.
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { type Fields, filterEntries, type Path, valueAt } from "../../domain/common/values.ts";
import {
  evaluateAll,
  type Evaluated,
  expressionsIn,
  isRunTime,
  referencesIn,
  type Scope,
} from "../../domain/expressions/evaluate.ts";
import type { Reference } from "../../domain/expressions/references.ts";
import { type Inert, isAmong, rebased, type Templated } from "../../domain/expressions/template.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { MethodInfo, TypeDescription } from "../../domain/models/model_type.ts";
import { addSecrets, literalSecrets, replaceAt } from "../../domain/models/sensitive.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { evaluateDefinition, withIdentity } from "../expressions/evaluate_definition.ts";
import { scopeOf } from "../expressions/scope.ts";

export interface RunInputs {
  inputs: Fields;
  /** By path from `inputs` on. */
  inert: Inert;
  /** What a workflow adds. */
  variables?: Templated<Fields>;
}

export interface EvaluatedForRun {
  evaluated: Evaluated<Definition>;
  /** For the expressions that are left. */
  scope: Scope;
}

function overlaps(a: Path, b: Path): boolean {
  return a.every((key, index) => index >= b.length || String(key) === String(b[index]));
}

/**
 * The paths, from `inputs` on, of the given inputs that are sensitive arguments, or that one of any method
 * is made from. Where it is made from inputs alone, they are the secret, and the redactor learns them here, before an
 * error can quote one.
 */
export async function sensitiveInputs(
  { redactor }: Workspace,
  type: TypeDescription,
  method: MethodInfo,
  definition: Definition,
  given: Fields,
): Promise<Path[]> {
  if (!Object.keys(given).length) return [];
  const references = await referencesIn(definition);
  if (!references.length) return [];
  const fields = [
    ...(type.globalArguments?.sensitive ?? []).map((path) => ["globalArguments", ...path]),
    ...Object.values(type.methods).flatMap(({ name, arguments: { sensitive } }) =>
      sensitive.flatMap((path) => [["methods", name, "arguments", ...path], ["globalArguments", ...path]])
    ),
  ];
  const paths = fields.flatMap((field) => {
    const feeding = references.filter(({ at }) => overlaps(at, field));
    const reads = feeding.filter(({ path }) => path[0] === "inputs");
    if (reads.length === feeding.length) {
      addSecrets(
        redactor,
        reads.map(({ path, at }) => valueAt({ inputs: given }, [...path, ...field.slice(at.length)])),
      );
    }
    return reads.map(({ path }) => path);
  });
  const named = [...type.globalArguments?.sensitive ?? [], ...method.arguments.sensitive]
    .map(([name]) => ["inputs", name]);
  return [...paths, ...named].filter(([, name]) => name === undefined || Object.hasOwn(given, name));
}

/** Evaluates the definition and saves its copy, in which the expressions that read one of `withheld` stay as written. */
export async function evaluateAndSave(
  workspace: Workspace,
  type: TypeDescription,
  source: Definition,
  given: RunInputs,
  { withheld, save }: { withheld: Path[]; save: boolean },
): Promise<EvaluatedForRun> {
  const literals = literalSecrets(source.globalArguments, type.globalArguments)
    .filter((path) => !expressionsIn(valueAt(source.globalArguments, path)).length);
  const secret = [...withheld, ...literals.map((path) => ["self", "globalArguments", ...path])];
  const withholds = (references: Reference[]): boolean =>
    references.some(({ path }) => secret.some((other) => overlaps(path, other)));
  const globalArguments = literals.reduce((values, path) => {
    return replaceAt(
      values,
      path,
      `\${{ self.globalArguments${path.map((key) => `[${JSON.stringify(key)}]`).join("")} }}`,
    );
  }, source.globalArguments);

  const copy = await evaluateDefinition(workspace, { ...source, globalArguments }, {
    ...given,
    self: source,
    withholds,
  });
  const late = Map.groupBy(await referencesIn(copy.value, copy.inert), ({ source }) => source);
  const reads = [...late].filter(([source, references]) => isRunTime(references) || copy.deferred?.includes(source))
    .flatMap(([, references]) => references);
  const inputs = filterEntries(given.inputs, (name) => {
    const isIt = (path: Path): boolean => overlaps(path, ["inputs", name]);
    return reads.some(({ path }) => isIt(path)) && !secret.some(isIt);
  });
  const marks = rebased(given.inert, "inputs", "inputs", (path) => isAmong(path, inputs));
  if (save) workspace.definitions.saveEvaluated({ ...copy, inputs, inert: { ...copy.inert, ...marks } });
  return await completed(copy, scopeOf(workspace, source, given));
}

/** Goes on from the copy that was saved last, and the inputs saved with it. @throws SwampError if there is none. */
export async function lastEvaluated(
  workspace: Workspace,
  source: Definition,
  given: RunInputs,
  upgrade: (saved: Definition) => Promise<Definition>,
): Promise<EvaluatedForRun> {
  const copy = workspace.definitions.loadEvaluated(source);
  if (!copy) {
    throw new SwampError("no_evaluated_definition", `The model ${source.name} has no evaluated definition yet`, {
      hint: "Run it without --last-evaluated, or use swamp model evaluate first.",
    });
  }
  const scope = scopeOf(workspace, source, {
    ...given,
    inputs: { ...given.inputs, ...copy.inputs },
    inert: copy.inert,
  });
  const whole = await completed({ ...copy, value: await upgrade(copy.value), failures: new Map() }, scope);
  for (const [expression, reason] of whole.evaluated.failures) {
    warn(workspace.observer, `\${{ ${expression} }} is sensitive and was not saved; give its input again (${reason})`);
  }
  return whole;
}

/** Fills in what was withheld from a copy. */
async function completed(copy: Evaluated<Definition>, scope: Scope): Promise<EvaluatedForRun> {
  if (!copy.deferred) return { evaluated: copy, scope };
  const whole = withIdentity(await evaluateAll(copy, "deferred", scope), copy.value);
  return { evaluated: { ...whole, failures: new Map([...copy.failures, ...whole.failures]) }, scope };
}

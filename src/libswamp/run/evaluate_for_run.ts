// A run's definition, evaluated; and the copy of it that is saved, which holds nothing given for a sensitive argument.
import { SwampError } from "../../domain/common/errors.ts";
import { type Fields, filterEntries, type Path, valueAt } from "../../domain/common/values.ts";
import {
  evaluateAll,
  type Evaluated,
  expressionsIn,
  isRunTime,
  referencesIn,
} from "../../domain/expressions/evaluate.ts";
import type { Reference } from "../../domain/expressions/references.ts";
import type { Inert } from "../../domain/expressions/template.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { EvaluatedCopy } from "../../domain/models/definition_store.ts";
import type { MethodInfo, TypeDescription } from "../../domain/models/model_type.ts";
import { addSecrets, literalSecrets, replaceAt } from "../../domain/models/sensitive.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { evaluateDefinition, withIdentity } from "../expressions/evaluate_definition.ts";
import { scopeOf } from "../expressions/scope.ts";

export interface RunInputs {
  inputs: Fields;
  /** By path from `inputs` on. */
  inert: Inert;
}

function overlaps(a: Path, b: Path): boolean {
  return a.every((key, index) => index >= b.length || String(key) === String(b[index]));
}

/**
 * The paths, from `inputs` on, of the given inputs that are sensitive arguments (`direct`) or that one of any method
 * is made from. Where it is made from inputs alone, they are the secret, and the redactor learns them here, before an
 * error can quote one.
 */
export async function sensitiveInputs(
  { redactor }: Workspace,
  type: TypeDescription,
  definition: Definition,
  given: Fields,
  method: MethodInfo,
  direct: Fields,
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
    .filter(([name]) => Object.hasOwn(direct, name)).map(([name]) => ["inputs", name]);
  return [...paths, ...named].filter(([, name]) => name === undefined || Object.hasOwn(given, name));
}

/** Evaluates the definition and saves its copy, in which the expressions that read one of `withheld` stay as written. */
export async function evaluateAndSave(
  workspace: Workspace,
  type: TypeDescription,
  source: Definition,
  given: RunInputs,
  withheld: Path[],
): Promise<Evaluated<Definition>> {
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
  const marks = filterEntries(
    given.inert,
    (path) => Object.keys(inputs).some((name) => path.startsWith(`inputs.${name}`)),
  );
  workspace.definitions.saveEvaluated({ ...copy, inputs, inert: { ...copy.inert, ...marks } });
  return await completed(workspace, copy, source, given);
}

/** The copy that was saved last. @throws SwampError if there is none. */
export function lastEvaluated(workspace: Workspace, source: Definition): EvaluatedCopy {
  const saved = workspace.definitions.loadEvaluated(source);
  if (saved) return saved;
  throw new SwampError("no_evaluated_definition", `The model ${source.name} has no evaluated definition yet`, {
    hint: "Run it without --last-evaluated, or use swamp model evaluate first.",
  });
}

/** Fills in what was withheld from a copy. */
export async function completed(
  workspace: Workspace,
  copy: EvaluatedCopy & Partial<Evaluated<Definition>>,
  source: Definition,
  given: RunInputs,
): Promise<Evaluated<Definition>> {
  const failures = copy.failures ?? new Map();
  if (!copy.deferred) return { ...copy, failures };
  const whole = await evaluateAll(copy, "deferred", scopeOf(workspace, source, given));
  return { ...withIdentity(whole, source), failures: new Map([...failures, ...whole.failures]) };
}

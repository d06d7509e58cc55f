// What a run is given, sorted into the method's arguments, the global ones, and the `inputs` of expressions.
import { SwampError } from "../../domain/common/errors.ts";
import { listed } from "../../domain/common/text.ts";
import { type Fields, filterEntries } from "../../domain/common/values.ts";
import { type Inert, isAmong, rebased, withMarksQuoted } from "../../domain/expressions/template.ts";
import { routeInputs } from "../../domain/models/arguments.ts";
import { type Definition, storedArguments } from "../../domain/models/definition.ts";
import { defaultsOf, inputsSchema, mentionsInput, resolveInputs } from "../../domain/models/inputs.ts";
import type { MethodInfo, TypeDescription } from "../../domain/models/model_type.ts";
import { coerce, unknownKeys } from "../../domain/schemas/schema.ts";
import type { RunInputs } from "./evaluate_for_run.ts";
import type { RunRequest } from "./request.ts";

/** `declared` are the definition's inputs. With `byCode`, inputs may name global arguments, as in a direct run. */
export function sortInputs(
  type: TypeDescription,
  method: MethodInfo,
  { model, inputs = {}, step }: RunRequest,
  { declared, byCode }: { declared?: Definition["inputs"]; byCode: boolean },
): { own: Fields; globals: Fields } {
  const undeclared = filterEntries(inputs, (name) => !Object.hasOwn(inputsSchema(declared).properties, name));
  const direct = typeof model !== "string";
  if (!step) return direct || byCode ? routeInputs(type, method, undeclared) : { own: undeclared, globals: {} };

  // A step's inputs also feed the definition's expressions, so those that the method does not know are no mistake.
  const unknown = unknownKeys(method.arguments, inputs);
  const own = filterEntries(inputs, (name) => !unknown.includes(name));
  if (!direct) return { own, globals: {} };
  const { globalArguments: explicit, inert } = step;
  const routed = explicit
    ? { own, globals: coerce(type.globalArguments?.fields ?? {}, explicit) }
    : routeInputs(type, method, undeclared);
  // They go into a definition, which has no marks.
  const key = explicit ? "globalArgs" : "inputs";
  return { own: routed.own, globals: withMarksQuoted({ value: { [key]: routed.globals }, inert })[key] };
}

/** `marks` are those of the request's inputs. @throws SwampError if the definition's schema is not met. */
export function inputsFor(
  definition: Definition,
  { inputs = {}, step, method, lastEvaluated }: RunRequest,
  marks: Inert,
): RunInputs {
  const isNeeded = (name: string): boolean =>
    !lastEvaluated && mentionsInput(storedArguments(definition, method), name);
  if (!step) return { inputs: resolveInputs(definition.inputs, inputs, isNeeded), inert: marks };

  const { value: outer, inert } = step.workflowInputs;
  const all = { ...defaultsOf(definition.inputs), ...outer.inputs, ...inputs };
  const missing = inputsSchema(definition.inputs).required?.filter((name) => all[name] === undefined && isNeeded(name));
  if (missing?.length) {
    throw new SwampError(
      "input_validation_failed",
      `The model ${definition.name} needs the inputs ${listed(missing)}`,
      {
        hint: "Give them under the step's inputs.",
      },
    );
  }
  const fromWorkflow = rebased(inert, "inputs", "inputs", (path) => !isAmong(path, inputs));
  return { inputs: all, inert: { ...fromWorkflow, ...marks }, variables: step.variables };
}

// One step of a plan, through the one method pipeline.
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { after, onAbort } from "../../domain/common/timers.ts";
import { type Fields, mapStringsAsync } from "../../domain/common/values.ts";
import { evaluateAll } from "../../domain/expressions/evaluate.ts";
import { markInert, openings, withMarksQuoted } from "../../domain/expressions/template.ts";
import { givenTo, type SmokeStep, type StoredItem } from "../../domain/smoke/plan.ts";
import type { Failure } from "../../domain/smoke/verdict.ts";
import { vaultReference } from "../../domain/vaults/vault_service.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import type { RunRequest } from "../run/request.ts";
import { runLocated } from "../run/run_method.ts";
import { type TemporaryCopy, viewOf } from "./temporary_copy.ts";

export interface Called {
  failure?: Failure;
  /** It was cancelled or timed out, so what became of its request is not known. */
  cutShort: boolean;
  /** The resources that it wrote, as they are stored. */
  stored: StoredItem[];
  /** Their attributes by their names, with the values of sensitive fields. */
  data: Record<string, Fields>;
}

export interface CallOptions extends Pick<RunRequest, "signal" | "onEvent"> {
  timeoutMs: number;
  /** How long the call may go on after the signal. */
  graceMs?: number;
}

/** Fills in the expressions that read `variables`. The others are the pipeline's, and so is no text that an API gave. */
export async function resolved(step: SmokeStep, variables: Fields): Promise<{ step: SmokeStep; problem?: string }> {
  const scope = { value: variables, inert: markInert(variables, openings) };
  const value = { arguments: step.arguments, globalArguments: step.globalArguments };
  const evaluated = await evaluateAll({ value, inert: {} }, "definition", () => Promise.resolve(scope), {
    withholds: (references) => !references.some(({ path }) => Object.hasOwn(variables, path[0])),
  });
  const [problem] = Array.from(evaluated.failures, ([source, why]) => `cannot evaluate \${{ ${source} }}: ${why}`);
  return { step: { ...step, ...withMarksQuoted(evaluated) }, problem };
}

export async function callStep(
  workspace: Workspace,
  copy: TemporaryCopy,
  step: SmokeStep,
  { signal, onEvent, timeoutMs, graceMs = 0 }: CallOptions,
): Promise<Called> {
  const { args, globals } = givenTo(step, copy.definition);
  const methods = { ...copy.definition.methods, [step.method]: { arguments: args } };
  const definition = { ...copy.definition, globalArguments: globals, methods };
  const controller = new AbortController();
  const late = new SwampError("cancelled", `It took longer than the limit of ${timeoutMs / 1000} s (see --timeout)`);
  const disarm = [after(timeoutMs, () => controller.abort(late))];
  if (signal) disarm.push(onAbort(signal, () => disarm.push(after(graceMs, () => controller.abort(signal.reason)))));
  try {
    const { error, thrown, handles } = await runLocated(
      viewOf(workspace, { ...copy, definition }),
      { definition, path: "", autoCreated: false },
      {
        model: definition.name,
        method: step.method,
        argumentsOnly: step.expect === "refused",
        reports: { skip: { all: true } },
        signal: controller.signal,
        onEvent,
      },
    );
    const stored = handles.flatMap(({ specName, name, attributes }) =>
      attributes ? { specName, name, attributes } : []
    );
    const data = await mapStringsAsync(Object.fromEntries(stored.map((one) => [one.name, one.attributes])), (text) => {
      const reference = vaultReference(text);
      // Only what the copy itself put there: stored data must not make us fetch a secret.
      return Promise.resolve(
        reference?.key.includes(definition.id) ? copy.vaults.get(reference.vault, reference.key) : text,
      );
    });
    return {
      failure: error && { message: error.message, thrown },
      cutShort: error?.code === "cancelled",
      stored,
      data,
    };
  } catch (thrown) {
    // Whatever kept the method from starting, clean-up must go on.
    return { failure: { message: messageOf(thrown), thrown }, cutShort: false, stored: [], data: {} };
  } finally {
    for (const cancel of disarm) cancel();
  }
}

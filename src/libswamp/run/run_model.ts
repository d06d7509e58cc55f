// The limits on methods that run other methods.
import { join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { isFields } from "../../domain/common/values.ts";
import { readDocument } from "../../domain/files/parse.ts";
import type { FileReader } from "../../domain/files/file_system.ts";
import type { RunModelOptions } from "../../domain/models/context.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { CodeOrigin } from "../../domain/models/model_type.ts";
import { typeOf } from "../../domain/models/type_name.ts";
import type { Caller, RunTarget } from "./request.ts";

const MOST_LEVELS = 10;
const MOST_CALLS = 100;

export function targetOf(options: RunModelOptions): RunTarget {
  if ("definition" in options && typeof options.definition === "string") return options.definition;
  if ("modelType" in options && options.modelType && options.name) {
    return { type: typeOf(options.modelType), name: options.name };
  }
  throw new SwampError("validation_failed", "runModel needs { definition, method } or { modelType, name, method }");
}

/** Counts the call. @throws SwampError if it is one too many or too deep. */
export function assertWithinLimits({ chain, calls }: Caller): void {
  if (chain.length > MOST_LEVELS) throw refusal(`runModel is nested past the maximum depth of ${MOST_LEVELS} levels`);
  if (++calls.count > MOST_CALLS) {
    throw refusal(`runModel was called more than the maximum of ${MOST_CALLS} times in one run`);
  }
}

export function assertNoCycle({ chain }: Caller, { type }: Definition, method: string): void {
  if (!chain.some((above) => above.type === type && above.method === method)) return;
  throw refusal(
    `runModel found a cycle: ${[...chain, { type, method }].map((run) => `${run.type} ${run.method}`).join(" -> ")}`,
  );
}

/** A pulled extension may call another only if it depends on it, or if both are of one collective. */
export function assertMayCall(files: FileReader, from: CodeOrigin | undefined, to: CodeOrigin | undefined): void {
  const collective = (name: string): string => name.split("/")[0];
  if (!from?.pulled || !to?.pulled || collective(from.pulled) === collective(to.pulled)) return;
  const manifest = readDocument(files, join(from.root, "manifest.yaml"));
  const dependencies = isFields(manifest) && Array.isArray(manifest.dependencies) ? manifest.dependencies : [];
  if (dependencies.some((entry) => String(entry).replace(/(?<=.)@.*/, "") === to.pulled)) return;
  throw refusal(`${from.pulled} may not run a type of ${to.pulled}, which is not among its manifest's dependencies`);
}

function refusal(message: string): SwampError {
  return new SwampError("validation_failed", message);
}

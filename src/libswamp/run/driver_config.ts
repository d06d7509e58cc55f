// The winning `driverConfig`, with its expressions resolved. That comes first in a run, as a sandbox starts with it.
import { SwampError } from "../../domain/common/errors.ts";
import type { Fields } from "../../domain/common/values.ts";
import { sandboxConfig, withoutExpressions } from "../../domain/drivers/config.ts";
import type { SandboxedRun } from "../../domain/drivers/drivers.ts";
import { RAW } from "../../domain/drivers/selection.ts";
import { evaluateAll, expressionsIn } from "../../domain/expressions/evaluate.ts";
import { markInert, moved, openings, rebased } from "../../domain/expressions/template.ts";
import type { Definition } from "../../domain/models/definition.ts";
import { normalizeType } from "../../domain/models/type_name.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { type OpenDriver, openDriver } from "../drivers/open_driver.ts";
import { scopeOf } from "../expressions/scope.ts";
import { inputsFor } from "./given.ts";
import type { RunRequest, TemplatedLevel } from "./request.ts";

export async function openChosen(
  workspace: Workspace,
  definition: Definition,
  request: RunRequest,
  name: string,
  level: TemplatedLevel = {},
): Promise<OpenDriver> {
  const { method, signal, traceHeaders, step } = request;
  const config = name === RAW ? {} : await resolved(workspace, definition, request, level);
  return await openDriver(workspace, name, {
    type: definition.type,
    method,
    config,
    signal,
    traceHeaders,
    route: step?.route,
  });
}

/** For a look at a type before there is anything for expressions to refer to. */
export function literalSandbox(type: string, { driverConfig = {} }: TemplatedLevel = {}): SandboxedRun {
  return { type: normalizeType(type), config: sandboxConfig(withoutExpressions(driverConfig)) };
}

async function resolved(
  workspace: Workspace,
  definition: Definition,
  request: RunRequest,
  level: TemplatedLevel,
): Promise<Fields> {
  if (!expressionsIn(level.driverConfig).length) return level.driverConfig ?? {};
  const saved = request.lastEvaluated && level === definition
    ? workspace.definitions.loadEvaluated(definition)
    : undefined;
  const driverConfig = saved?.value.driverConfig ?? level.driverConfig ?? {};
  const inert = saved ? moved(saved.inert, "driverConfig", "driverConfig") : level.inert ?? {};
  // What a user or another method gives is only text here, unless a step has written the expression.
  const given = inputsFor(definition, request, request.step?.inert ?? markInert(request.inputs, openings, ["inputs"]));
  const scope = level.scope ?? scopeOf(workspace, definition, {
    ...given,
    inputs: { ...given.inputs, ...saved?.inputs },
    inert: { ...given.inert, ...rebased(saved?.inert ?? {}, "inputs", "inputs") },
  });
  const early = await evaluateAll({ value: { driverConfig }, inert }, "definition", scope);
  for (const [source, reason] of early.failures) {
    throw new SwampError("validation_failed", `Cannot evaluate \${{ ${source} }} in driverConfig: ${reason}`, {
      hint: "Correct it, or give the input that it needs.",
    });
  }
  const onSecret = (value: unknown): void => workspace.redactor.withhold(value);
  return (await evaluateAll(early, "run", scope, { onSecret })).value.driverConfig;
}

// What stands between a run's record and its method: the global arguments, the checks, the method's arguments.
import { SwampError } from "../../domain/common/errors.ts";
import { itemized } from "../../domain/common/text.ts";
import { type Fields, filterEntries } from "../../domain/common/values.ts";
import { checkArguments, inheritedGlobals } from "../../domain/models/arguments.ts";
import { runCheck, selectChecks, type SkipFlags } from "../../domain/models/checks.ts";
import { isMutating } from "../../domain/models/model_type.ts";
import { formatProblem, type Problem } from "../../domain/schemas/json_schema.ts";
import { coerce } from "../../domain/schemas/schema.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { type Call, checkContext } from "../context/check_context.ts";
import { defaultVault, isSensitive, needsVault } from "../context/sensitive_output.ts";
import { assertNotDeleted } from "./deletion.ts";
import type { Prepared } from "./prepare.ts";
import { withScript } from "./script_secrets.ts";

export async function parseGlobals(
  { type, definition, resolved, unresolved }: Prepared,
): Promise<Pick<Call, "globalArgs" | "mergedArgs">> {
  const strictness = { partial: true, unresolved: Object.keys(unresolved).length > 0 };
  const { values, problems } = await checkArguments(type, undefined, resolved.globalArguments, strictness);
  if (problems.length) {
    throw invalid(`Invalid global arguments in ${definition.name}`, problems, "Correct them with swamp model edit.");
  }
  const globalArgs = filterEntries(values, (key) => !Object.hasOwn(unresolved, key));
  return { globalArgs, mergedArgs: { ...globalArgs, ...resolved.arguments } };
}

export async function assertMayStart(workspace: Workspace, run: Prepared, call: Call, skip?: SkipFlags): Promise<void> {
  const { type, method, definition } = run;
  if (isMutating(method)) {
    const failures: string[] = [];
    for (const { name, origin } of selectChecks(type.description, definition, method.name, skip)) {
      call.signal.throwIfAborted();
      const errors = await runCheck(type, name, checkContext(workspace, call, origin));
      if (errors.length) failures.push(`${name}: ${errors.join("; ")}`);
    }
    if (failures.length) {
      throw new SwampError(
        "method_execution_failed",
        itemized(`Pre-flight checks stopped ${method.name} on ${definition.name}`, failures),
        {
          hint: "Remove the cause, or pass --skip-check NAME for a check that the definition does not require.",
        },
      );
    }
    const sensitive = Object.entries(type.description.resources).find(([, spec]) => isSensitive(spec));
    if (sensitive && !defaultVault(workspace.vaults)) throw needsVault(definition.name, sensitive[0]);
  }
  if (method.kind === "read" || method.kind === "update") await assertNotDeleted(workspace.data, run);
}

export async function parseMethodArguments(
  { type, method, definition, resolved, script }: Prepared,
  call: Call,
): Promise<unknown> {
  // Those that were given come as they were, so that a schema which both use does not transform them twice.
  const given = filterEntries(resolved.globalArguments, (key) => !Object.hasOwn(call.unresolved, key));
  const globals = { ...call.globalArgs, ...coerce(type.description.globalArguments?.fields ?? {}, given) };
  const merged = { ...inheritedGlobals(method, globals), ...resolved.arguments };
  const parsed = await type.validate({ method: method.name }, coerce(method.arguments.fields, merged), false);
  if (parsed.ok) return script ? withScript(parsed.value as Fields, script) : parsed.value;
  const problems = parsed.problems.map(({ path, message }) => {
    const cause = path.length === 1 && call.unresolved[path[0]];
    return {
      path,
      message: typeof cause === "string"
        ? `${message}, and globalArguments.${path[0]} is unresolved: ${cause}`
        : message,
    };
  });
  const hint =
    `Pass them as --input NAME=VALUE; swamp model method describe ${definition.name} ${method.name} lists them.`;
  throw invalid(`Invalid arguments for ${method.name}`, problems, hint);
}

function invalid(heading: string, problems: Problem[], hint: string): SwampError {
  return new SwampError("method_execution_failed", itemized(heading, problems.map(formatProblem)), { hint });
}

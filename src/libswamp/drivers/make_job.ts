// What leaves the host for a method that runs elsewhere.
import { explain, SwampError } from "../../domain/common/errors.ts";
import { itemized } from "../../domain/common/text.ts";
import { type Fields, formatPath, isFields, lossesIn } from "../../domain/common/values.ts";
import { findVersion } from "../../domain/data/data_store.ts";
import { isDataName } from "../../domain/data/metadata.ts";
import type { Say } from "../../domain/drivers/drivers.ts";
import {
  type Job,
  type JobRequest,
  type ModelState,
  parsedContent,
  vaultReferencesIn,
} from "../../domain/drivers/job.ts";
import { shippedFiles } from "../../domain/drivers/shipped_files.ts";
import type { MethodContext } from "../../domain/models/context.ts";
import type { MethodInfo } from "../../domain/models/model_type.ts";
import { vaultReference } from "../../domain/vaults/vault_service.ts";
import { type Call, type ContextPorts, definitionSummary, logCategory } from "../context/check_context.ts";
import type { RunData } from "../context/run_data.ts";

/** A method whose checks have passed. */
export interface Execution {
  workspace: ContextPorts;
  call: Call;
  method: MethodInfo;
  /** Parsed. */
  args: unknown;
  /** What it would get in this process. */
  context: MethodContext;
  writes: RunData;
}

export function sayOf(call: Call): Say {
  return (level, text) => call.log({ level, category: logCategory(call), text });
}

export function jobRequest({ call: { type, definition, methodName, globalArgs }, args }: Execution): JobRequest {
  return {
    methodName,
    methodArgs: args as Fields,
    globalArgs,
    modelType: type.description.type,
    modelId: definition.id,
    definitionMeta: definitionSummary(definition),
  };
}

/** `references` are those of the items that have been read so far. */
export function modelState({ workspace, call }: Execution): ModelState & { references: Set<string> } {
  const { data, vaults } = workspace;
  const references = new Set<string>();
  return {
    references,
    async item(name, bare) {
      const found = isDataName(name) ? findVersion(data, call.definition, name) : undefined;
      if (!found || bare || found.tags.type === "report") return found && { version: found.version };
      const content = await data.content(call.definition, found.name, found.version);
      const value = content && parsedContent(content);
      for (const reference of isFields(value) ? vaultReferencesIn(value) : []) references.add(reference);
      return content && { version: found.version, content };
    },
    async secret(text) {
      const reference = references.has(text) && vaultReference(text);
      if (reference) return await vaults.get(reference.vault, reference.key, "data-writer:vault-ref-resolve");
      throw new SwampError("validation_failed", `The driver serves no ${text}: the model's data does not refer to it`);
    },
  };
}

/** The latest version of each of the model's items, and the secrets that they refer to. */
export async function currentData(execution: Execution): Promise<Pick<Job, "data"> & ReturnType<typeof modelState>> {
  const state = modelState(execution);
  const data: Job["data"] = [];
  for (const name of execution.workspace.data.names(execution.call.definition)) {
    const item = await state.item(name);
    if (item) data.push({ name, ...item });
  }
  return { ...state, data };
}

/** For a method of an extension. @throws SwampError if an argument would not arrive as it is. */
export async function makeJob(execution: Execution, driver: string, traceHeaders?: Job["traceHeaders"]): Promise<Job> {
  const { workspace, call: { type }, method } = execution;
  if (!type.bundle) throw new Error(`${type.description.type} has no code to ship`);
  const request = jobRequest(execution);
  const lost = ([[{ method: method.name }, request.methodArgs], ["globals", request.globalArgs]] as const)
    .flatMap(([schema, args]) => [...lossesIn(args), ...type.losses?.(schema, args) ?? []])
    .map(({ path, kind }) => `${formatPath(path) || "the arguments"} (${kind})`);
  if (lost.length) {
    const heading = `The ${driver} driver sends arguments as JSON, which cannot hold`;
    throw new SwampError("validation_failed", itemized(heading, [...new Set(lost)].slice(0, 20)), {
      hint: "Convert the value in the method rather than in its schema, or use the driver raw or sandbox.",
    });
  }
  const [bundle, { data, references, secret }] = await Promise.all([type.bundle(), currentData(execution)]);
  const secrets: Job["secrets"] = {};
  for (const reference of references) {
    secrets[reference] = await secret(reference).then((value) => ({ value }), (error) => ({ error: explain(error) }));
  }
  const files = shippedFiles(workspace.files, method.origin);
  return { driver, request, traceHeaders, bundle, files, data, secrets };
}

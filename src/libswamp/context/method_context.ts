import { SwampError } from "../../domain/common/errors.ts";
import { type Fields, isFields, jsonOrUndefined, mapStringsAsync } from "../../domain/common/values.ts";
import { readTextContent } from "../../domain/data/content.ts";
import { findVersion, latestVersions } from "../../domain/data/data_store.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import { type DataRecord, toRecord } from "../../domain/data/records.ts";
import { whereabouts } from "../../domain/data/whereabouts.ts";
import { queryData } from "../../domain/expressions/query.ts";
import type { MethodContext } from "../../domain/models/context.ts";
import type { CodeOrigin } from "../../domain/models/model_type.ts";
import { vaultReference } from "../../domain/vaults/vault_service.ts";
import type { GateDecider } from "../gates/gate_decider.ts";
import { type Call, checkContext, type ContextPorts } from "./check_context.ts";
import type { RunData } from "./run_data.ts";

export function methodContext(
  workspace: ContextPorts,
  call: Call,
  { origin, writes, runModel, decide }: {
    origin?: CodeOrigin;
    writes: RunData;
    runModel: MethodContext["runModel"];
    decide: GateDecider;
  },
): MethodContext {
  const model = call.definition;
  const query = (predicate: string, select?: string): Promise<unknown[]> =>
    queryData(workspace.data, predicate, select);
  return {
    ...checkContext(workspace, call, origin),
    writeResource: (...args) => writes.writeResource(...args),
    createFileWriter: (...args) => writes.createFileWriter(...args),
    readResource: (name, version) => readResource(workspace, model, name, version ?? undefined),
    deleteResource: (name) => workspace.data.remove(model, name),
    readModelData: (modelName, spec) => readModelData(workspace, modelName, spec),
    queryData: query as MethodContext["queryData"],
    runModel,
    approveWorkflowGate: (options) => decide(options, true),
    rejectWorkflowGate: (options) => decide(options, false),
  };
}

async function readResource(
  workspace: ContextPorts,
  model: ModelRef,
  name: string,
  version?: number,
): Promise<Fields | null> {
  if (typeof version === "string") {
    throw new SwampError(
      "validation_failed",
      `readResource takes an item's name and a version number, not "${name}" and "${version}"`,
    );
  }
  const found = findVersion(workspace.data, model, name, version);
  const text = found && await readTextContent(workspace.data, model, found);
  if (!found || text === "") return null;
  const value = jsonOrUndefined(text ?? "");
  if (!isFields(value)) throw new SwampError("validation_failed", `The data "${name}" is not a JSON object`);
  if (!text?.includes("${{")) return value;
  return await mapStringsAsync(value, async (field) => {
    const reference = vaultReference(field);
    return reference
      ? await workspace.vaults.get(reference.vault, reference.key, "data-writer:vault-ref-resolve")
      : field;
  });
}

async function readModelData(
  { definitions, data }: ContextPorts,
  modelName: string,
  spec?: string,
): Promise<DataRecord[]> {
  const place = whereabouts(data, (name) => definitions.find(name)?.definition, modelName);
  if (!place) return [];
  const { store, model } = place;
  const wanted = latestVersions(store, model).filter(({ tags }) =>
    tags.type !== "report" && (!spec || tags.specName === spec)
  );
  return await Promise.all(wanted.map((found) => toRecord(store, model, found)));
}

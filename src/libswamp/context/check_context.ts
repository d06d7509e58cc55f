import { SwampError } from "../../domain/common/errors.ts";
import type { LogEntry } from "../../domain/common/log.ts";
import type { Fields } from "../../domain/common/values.ts";
import type { Owner, Tags } from "../../domain/data/metadata.ts";
import type { Retention } from "../../domain/data/retention.ts";
import { loadedCel } from "../../domain/expressions/load_cel.ts";
import { queryData } from "../../domain/expressions/query.ts";
import { extensionFile } from "../../domain/extensions/assets.ts";
import type { BaseContext, CheckContext, DefinitionSummary } from "../../domain/models/context.ts";
import type { Definition } from "../../domain/models/definition.ts";
import { createLogger } from "../../domain/models/logger.ts";
import type { CodeOrigin, ModelType } from "../../domain/models/model_type.ts";
import { typeName } from "../../domain/models/type_name.ts";
import type { VaultService } from "../../domain/vaults/vault_service.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { dataRepository, definitionRepository, type Stores } from "./repositories.ts";

/** The part of a workspace that a context reaches. The test kit has one in memory. */
export type ContextPorts = Stores & Pick<Workspace, "root" | "files" | "redactor" | "vaults">;

/** What a model's code is called about. */
export interface Call {
  type: ModelType;
  definition: Definition;
  methodName: string;
  globalArgs: Fields;
  /** For each global argument that still holds an expression: that expression, and why. */
  unresolved: Record<string, string>;
  /** The global arguments overlaid by the method's. */
  mergedArgs: Fields;
  /** The run's own tags. */
  tags: Tags;
  /** Those of `--tag`. */
  runtimeTags: Tags;
  /** For a step of a workflow. `overrides` are by the name of a spec; `suffix` goes after the name of each of its items. */
  step?: { owner: Partial<Owner>; overrides?: Record<string, Partial<Retention> & { tags?: Tags; suffix: string }> };
  signal: AbortSignal;
  log(entry: LogEntry): void;
}

export function baseContext(workspace: ContextPorts, category: string[], log: Call["log"]): BaseContext {
  return {
    repoDir: workspace.root,
    logger: createLogger(category, log),
    dataRepository: dataRepository(workspace),
    definitionRepository: definitionRepository(workspace),
  };
}

export function definitionSummary({ id, name, version, tags }: Definition): DefinitionSummary {
  return { id, name, version, tags: { ...tags } };
}

export function logCategory({ definition, methodName }: Pick<Call, "definition" | "methodName">): string[] {
  return ["model", definition.name, methodName];
}

/** Every member is an own property that needs no `this`: extensions spread the context and pick it apart. */
export function checkContext(workspace: ContextPorts, call: Call, origin: CodeOrigin | undefined): CheckContext {
  const { redactor } = workspace;
  const category = logCategory(call);
  return {
    ...baseContext(workspace, category, call.log),
    signal: call.signal,
    modelType: typeName(call.type.description.raw),
    modelId: call.definition.id,
    definition: definitionSummary(call.definition),
    methodName: call.methodName,
    globalArgs: guarded(call.globalArgs, call.unresolved),
    unresolvedMethodArgs: { ...call.mergedArgs },
    vaultService: vaultService(workspace),
    dataQueryService: { query: (predicate, options) => queryData(workspace.data, predicate, options?.select) },
    redactor: {
      addSecret: (value) => redactor.add(value),
      redact: (text) => redactor.text(text),
      get hasSecrets() {
        return redactor.hasSecrets;
      },
    },
    tagOverrides: { ...call.tags },
    runtimeTags: { ...call.runtimeTags },
    onEvent({ type, line, stream }) {
      if (type === "output") {
        call.log({ level: stream === "stderr" ? "warning" : "info", category, text: String(line ?? "") });
      }
    },
    extensionFile: (path) => extensionFile(workspace.files, origin, path),
    createCelEnvironment: () => loadedCel().createEnvironment(),
  };
}

/** The six members that extensions are promised, with the arguments that they may choose. */
function vaultService({ vaults }: ContextPorts): VaultService {
  return {
    get: (vault, key) => vaults.get(vault, key),
    put: (vault, key, value) => vaults.put(vault, key, value),
    list: (vault) => vaults.list(vault),
    delete: (vault, key) => vaults.delete(vault, key),
    getVaultNames: () => vaults.getVaultNames(),
    getDefaultVaultName: () => vaults.getDefaultVaultName(),
  };
}

/** A method that never reads an unresolved global argument runs as if all were well. */
function guarded(globalArgs: Fields, unresolved: Record<string, string>): Fields {
  const copy = { ...globalArgs };
  for (const [key, why] of Object.entries(unresolved)) {
    Object.defineProperty(copy, key, {
      enumerable: true,
      get() {
        throw new SwampError("method_execution_failed", `Unresolved expression in globalArguments.${key}: ${why}`);
      },
    });
  }
  return copy;
}

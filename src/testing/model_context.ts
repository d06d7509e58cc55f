import { join } from "pathe";
import type { Fields } from "../domain/common/values.ts";
import { createEnvironment } from "../domain/expressions/cel.ts";
import type { DataHandle, DefinitionSummary, MethodContext, MethodEvent } from "../domain/models/context.ts";
import { inProcessType } from "../domain/models/in_process_type.ts";
import { plainSchema } from "../domain/schemas/schema.ts";
import type { VaultProvider } from "../domain/vaults/provider.ts";
import type { Call } from "../libswamp/context/check_context.ts";
import { methodContext } from "../libswamp/context/method_context.ts";
import { RunData } from "../libswamp/context/run_data.ts";
import { captureLogs, type LogCapture } from "./logs.ts";
import { memoryWorkspace, TEST_RETENTION, TEST_TYPE, testDefinition } from "./memory_workspace.ts";

export interface ModelTestOptions<Globals = Fields> {
  /** Passed on as they are: no schema fills in defaults. */
  globalArgs?: Globals;
  /** By default `test-instance`, version 1, with a new id. */
  definition?: Partial<DefinitionSummary>;
  /** By default `run`. */
  methodName?: string;
  repoDir?: string;
  signal?: AbortSignal;
  /** What earlier runs left, by the name of the item. Each is version 1. */
  storedResources?: Record<string, object>;
  /** What `vaultService` reaches, by name; see `createVaultTestContext`. */
  vaults?: Record<string, VaultProvider>;
  onEvent?(event: MethodEvent): void;
}

export interface WrittenResource {
  specName: string;
  name: string;
  data: Fields;
  handle: DataHandle;
}

export interface WrittenFile {
  specName: string;
  name: string;
  content: Uint8Array;
  handle: DataHandle;
}

export interface ModelTestContext<Globals = Fields> extends LogCapture {
  /** Fit for a method's `execute`, and for a check's. */
  context: MethodContext<Globals>;
  getWrittenResources(): WrittenResource[];
  getWrittenFiles(): WrittenFile[];
  getEvents(): MethodEvent[];
}

/**
 * The context of a real run, on data in memory. Any spec may be written, and no schema is checked.
 * Without `globalArgs` their type is `any`, so that the context fits every model.
 */
// deno-lint-ignore no-explicit-any
export function createModelTestContext<Globals extends object = any>(
  options: ModelTestOptions<Globals> = {},
): ModelTestContext<Globals> {
  const { methodName = "run", signal = new AbortController().signal, storedResources = {} } = options;
  const globalArgs = { ...options.globalArgs };
  const definition = testDefinition({ ...options.definition, globalArguments: globalArgs });
  const artifacts = Object.entries(storedResources).map(([name, data]) => ({
    modelType: definition.type,
    modelId: definition.id,
    data: { name, tags: { modelName: definition.name } },
    content: JSON.stringify(data),
  }));
  const workspace = memoryWorkspace({ ...options, definitions: [definition], artifacts });
  const { logger, ...logs } = captureLogs();
  const events: MethodEvent[] = [];

  const type = inProcessType({ code: { ...TEST_TYPE, methods: {} } });
  const call: Call = {
    type,
    definition,
    methodName,
    globalArgs,
    mergedArgs: globalArgs,
    unresolved: {},
    tags: { initiatedBy: "ghost" },
    runtimeTags: {},
    signal,
    log: ({ level, text }) => logger[level](text),
  };
  const writes = new RunData(workspace, call);
  const lacks = (what: string) => () =>
    Promise.resolve({ ok: false, error: { message: `A test context has no ${what}` } } as const);
  const real = methodContext(workspace, call, {
    writes,
    runModel: lacks("other models: replace its runModel"),
    decide: lacks("workflows: replace its approveWorkflowGate or rejectWorkflowGate"),
  });
  const context: MethodContext = {
    ...real,
    logger,
    // The type declares each spec just before it is written.
    writeResource(spec, ...rest) {
      type.description.resources[spec] = { schema: plainSchema({}).info, ...TEST_RETENTION };
      return real.writeResource(spec, ...rest);
    },
    createFileWriter(spec, ...rest) {
      type.description.files[spec] = { contentType: "application/octet-stream", ...TEST_RETENTION };
      return real.createFileWriter(spec, ...rest);
    },
    readModelData: () => Promise.resolve([]),
    extensionFile: (path) => join(workspace.root, path),
    createCelEnvironment: createEnvironment,
    onEvent(event) {
      events.push(event);
      options.onEvent?.(event);
    },
  };

  const written = <T>(kind: DataHandle["kind"], more: (handle: DataHandle) => T) =>
    writes.written.filter((handle) => handle.kind === kind)
      .map((handle) => ({ specName: handle.specName, name: handle.name, ...more(handle), handle }));
  const contentOf = ({ dataId }: DataHandle): Uint8Array => workspace.data.written.get(dataId) ?? new Uint8Array();
  return {
    context: context as MethodContext<Globals>,
    ...logs,
    getWrittenResources: () => written("resource", ({ attributes = {} }) => ({ data: attributes })),
    getWrittenFiles: () => written("file", (handle) => ({ content: contentOf(handle) })),
    getEvents: () => [...events],
  };
}

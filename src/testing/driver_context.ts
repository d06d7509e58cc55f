import { defined, type Fields } from "../domain/common/values.ts";
import type { DataHandle, DefinitionSummary } from "../domain/models/context.ts";
import { definitionSummary } from "../libswamp/context/check_context.ts";
import { TEST_TYPE, testDefinition } from "./memory_workspace.ts";

export interface DriverRequest {
  protocolVersion: 1;
  /** Normalised. */
  modelType: string;
  modelId: string;
  methodName: string;
  globalArgs: Fields;
  methodArgs: Fields;
  definitionMeta: DefinitionSummary;
  resourceSpecs?: Record<string, { description?: string }>;
  fileSpecs?: Record<string, { contentType: string }>;
  /** The model and all that it imports, as one module. Built-in types have none. */
  bundle?: Uint8Array;
  traceHeaders?: Record<string, string>;
}

export interface DriverCallbacks {
  onLog?(line: string): void;
}

export type DriverOutput =
  | { kind: "persisted"; handle: DataHandle }
  | {
    kind: "pending";
    type: "resource" | "file";
    specName: string;
    name: string;
    content: Uint8Array;
    tags?: Record<string, string>;
    metadata?: Fields;
  };

export interface DriverResult {
  status: "success" | "error";
  error?: string;
  outputs: DriverOutput[];
  logs: string[];
  durationMs: number;
}

export interface Driver {
  type: string;
  initialize?(): Promise<void>;
  execute(request: DriverRequest, callbacks?: DriverCallbacks): Promise<DriverResult>;
  shutdown?(): Promise<void>;
}

export interface DriverTestOptions extends Partial<Omit<DriverRequest, "definitionMeta">> {
  definitionMeta?: Partial<DefinitionSummary>;
}

export interface DriverTestContext {
  request: DriverRequest;
  callbacks: Required<DriverCallbacks>;
  /** The lines that `onLog` was given. */
  getLogs(): string[];
}

/** The two arguments of a driver's `execute`. */
export function createDriverTestContext(options: DriverTestOptions = {}): DriverTestContext {
  const definitionMeta = definitionSummary(testDefinition({ id: options.modelId, ...options.definitionMeta }));
  const lines: string[] = [];
  return {
    request: {
      protocolVersion: 1,
      modelType: TEST_TYPE.type,
      modelId: definitionMeta.id,
      methodName: "run",
      globalArgs: {},
      methodArgs: {},
      ...defined(options),
      definitionMeta,
    },
    callbacks: { onLog: (line) => void lines.push(line) },
    getLogs: () => [...lines],
  };
}

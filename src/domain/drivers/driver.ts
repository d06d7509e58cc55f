// What a driver extension implements. Published ones rely on every name here.
import type { Fields } from "../common/values.ts";
import type { DataHandle, DefinitionSummary, FileOverrides } from "../models/context.ts";
import type { ZodLike } from "../schemas/zod_like.ts";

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

/** What the host is to store. */
export interface PendingOutput {
  kind: "pending";
  type: "resource" | "file";
  specName: string;
  name: string;
  content: Uint8Array;
  tags?: Record<string, string>;
  metadata?: Fields;
  /** What the method passed to `writeResource` or `createFileWriter`. */
  overrides?: FileOverrides;
}

export type DriverOutput = PendingOutput | { kind: "persisted"; handle: DataHandle };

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

/** A valid `export const driver`. */
export interface DriverCode {
  type: string;
  configSchema?: ZodLike;
  createDriver(config: Fields): Driver;
}

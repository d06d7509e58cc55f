// What extension code gets. Published extensions rely on every name here.
import type { Environment } from "@marcbachmann/cel-js";
import type { Fields } from "../common/values.ts";
import type { DataMetadata, Owner, Tags } from "../data/metadata.ts";
import type { DataRecord } from "../data/records.ts";
import type { Retention } from "../data/retention.ts";
import type { VaultService } from "../vaults/vault_service.ts";
import type { Definition } from "./definition.ts";
import type { Logger } from "./logger.ts";
import type { TypeLike, TypeName } from "./type_name.ts";

export interface DataHandle {
  name: string;
  specName: string;
  kind: "resource" | "file";
  dataId: string;
  version: number;
  size: number;
  tags: Tags;
  /** For a resource: a copy of its data. */
  attributes?: Fields;
  metadata: Retention & { contentType: string; streaming: boolean; tags: Tags; ownerDefinition: Owner };
}

export interface ResourceOverrides extends Partial<Retention> {
  tags?: Tags;
}

export interface FileOverrides extends ResourceOverrides {
  contentType?: string;
  streaming?: boolean;
}

/** Makes one version of a file. */
export interface DataWriter {
  readonly dataId: string;
  readonly name: string;
  writeText(text: string): Promise<DataHandle>;
  writeAll(content: Uint8Array): Promise<DataHandle>;
  /** Appends the line and a newline. End with `finalize`. */
  writeLine(line: string): Promise<void>;
  writeStream(stream: ReadableStream<Uint8Array>, options?: { onLine?(line: string): void }): Promise<DataHandle>;
  /** A path to write to directly. End with `finalize`. */
  getFilePath(): Promise<string>;
  finalize(): Promise<DataHandle>;
}

/** A version's metadata, as `dataRepository` gives it. */
export interface Data extends Omit<DataMetadata, "createdAt"> {
  createdAt: Date;
  readonly type: string;
  readonly isDeleted: boolean;
  readonly isRenamed: boolean;
}

export interface OwnedData {
  data: Data;
  modelType: TypeName;
  modelId: string;
}

/** Wherever a model's id is asked for, its name will do. */
export interface DataRepository {
  getContent(type: TypeLike, modelId: string, name: string, version?: number): Promise<Uint8Array | null>;
  findAllForModel(type: TypeLike, modelId: string): Promise<Data[]>;
  findByName(type: TypeLike, modelId: string, name: string, version?: number): Promise<Data | null>;
  findById(type: TypeLike, modelId: string, dataId: string, version?: number): Promise<Data | null>;
  listVersions(type: TypeLike, modelId: string, name: string): Promise<number[]>;
  delete(type: TypeLike, modelId: string, name: string, version?: number): Promise<void>;
  findAllGlobal(): Promise<OwnedData[]>;
  findAllForType(type: TypeLike): Promise<OwnedData[]>;
  stream(type: TypeLike, modelId: string, name: string, version?: number): AsyncIterable<Uint8Array>;
  getPath(type: TypeLike, modelId: string, name: string, version: number): string;
  getContentPath(type: TypeLike, modelId: string, name: string, version: number): string;
}

/** A stored definition, its expressions not evaluated. */
export interface DefinitionView extends Omit<Definition, "methods"> {
  methodData: Definition["methods"];
  getMethodArguments(method: string): Fields;
}

export interface DefinitionRepository {
  findByNameGlobal(name: string): Promise<{ definition: DefinitionView; type: TypeName } | null>;
  findById(type: TypeLike, id: string): Promise<DefinitionView | null>;
  findByName(type: TypeLike, name: string): Promise<DefinitionView | null>;
  findAll(type: TypeLike): Promise<DefinitionView[]>;
  findAllGlobal(): Promise<{ definition: DefinitionView; type: TypeName }[]>;
}

export type RunModelOptions =
  & { method: string; arguments?: Fields }
  & ({ definition: string } | { modelType: TypeLike; name: string });

export type RunModelResult =
  | { ok: true; resources: DataHandle[] }
  | { ok: false; error: { message: string; stack?: string } };

export interface GateOptions {
  workflowIdOrName: string;
  stepName: string;
  /** By default, the one suspended run. */
  runId?: string;
  reason?: string;
}

export type GateResult =
  | { ok: true; runId: string; workflowName: string; stepName: string; approved: boolean; decidedBy: string }
  | { ok: false; error: { message: string } };

export type DefinitionSummary = Pick<Definition, "id" | "name" | "version" | "tags">;

export interface MethodEvent {
  type: string;
  line?: string;
  stream?: "stdout" | "stderr";
}

/** What methods, checks and reports all get. */
export interface BaseContext {
  /** Absolute. */
  repoDir: string;
  logger: Logger;
  dataRepository: DataRepository;
  definitionRepository: DefinitionRepository;
}

/** What a pre-flight check gets: a method's context, less the means to write and to run other models. */
export interface CheckContext<Globals = Fields> extends BaseContext {
  signal: AbortSignal;
  modelType: TypeName;
  modelId: string;
  definition: DefinitionSummary;
  methodName: string;
  globalArgs: Globals;
  /** The global arguments overlaid by the method's, before the method's schema. */
  unresolvedMethodArgs: Fields;
  vaultService: VaultService;
  dataQueryService: { query(predicate: string, options?: { select?: string }): Promise<unknown[]> };
  redactor: { addSecret(value: string): void; redact(text: string): string; readonly hasSecrets: boolean };
  tagOverrides: Tags;
  runtimeTags: Tags;
  onEvent(event: MethodEvent): void;
  extensionFile(relativePath: string): string;
  createCelEnvironment(): Environment;
}

export interface MethodContext<Globals = Fields> extends CheckContext<Globals> {
  writeResource(spec: string, name: string, data: object, overrides?: ResourceOverrides): Promise<DataHandle>;
  readResource(name: string, version?: number): Promise<Fields | null>;
  deleteResource(name: string): Promise<void>;
  createFileWriter(spec: string, name: string, overrides?: FileOverrides): DataWriter;
  readModelData(modelName: string, spec?: string): Promise<DataRecord[]>;
  queryData(predicate: string): Promise<DataRecord[]>;
  queryData(predicate: string, select?: string): Promise<unknown[]>;
  runModel(options: RunModelOptions): Promise<RunModelResult>;
  /** The run is still to be resumed. */
  approveWorkflowGate(options: GateOptions): Promise<GateResult>;
  rejectWorkflowGate(options: GateOptions): Promise<GateResult>;
}

export interface MethodResult {
  /** The data to list as the run's. By default, all that was written. */
  dataHandles?: DataHandle[];
}

export interface CheckResult {
  pass: boolean;
  errors?: string[];
}

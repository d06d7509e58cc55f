import type { Observer } from "../common/log.ts";
import type { DataStore, DataUpkeep } from "../data/data_store.ts";
import type { Datastores } from "../datastores/datastore.ts";
import type { Locks } from "../datastores/locks.ts";
import type { Drivers } from "../drivers/drivers.ts";
import type { Catalog } from "../extensions/catalog.ts";
import type { FileReader, FileWriter } from "../files/file_system.ts";
import type { DefinitionStore } from "../models/definition_store.ts";
import type { OutputStore } from "../models/output.ts";
import type { Processes } from "../processes/processes.ts";
import type { RepoConfig } from "../repo/config.ts";
import type { Redactor } from "../vaults/redactor.ts";
import type { VaultFiles } from "../vaults/vault_file.ts";
import type { VaultRegistry } from "../vaults/vault_registry.ts";
import type { VaultService } from "../vaults/vault_service.ts";
import type { WorkflowStore } from "../workflows/workflow_store.ts";
import type { RunStore } from "../workflows/run_store.ts";

/** The ports that need no repository. */
export interface Host {
  /** The program's own, `YYYYMMDD.HHMMSS.N` with an optional `-suffix`. */
  readonly version: string;
  readonly cwd: string;
  readonly home: string | undefined;
  readonly files: FileReader;
  readonly processes: Processes;
  readonly observer: Observer;
  readonly redactor: Redactor;
  /** The process's environment variables as they are now. */
  env(): Record<string, string>;
  /** A writer that stays inside the folder. */
  writerFor(folder: string): FileWriter;
}

/** The ports of one repository. Every use case takes this, or the part of it that it needs. */
export interface Workspace extends Host {
  /** Absolute. */
  readonly root: string;
  readonly config: RepoConfig;
  /** The writer that the stores share, so that one `flush` covers them all. */
  readonly writer: FileWriter;
  readonly definitions: DefinitionStore;
  readonly workflows: WorkflowStore;
  readonly outputs: OutputStore;
  readonly runs: RunStore;
  readonly data: DataStore;
  readonly upkeep: DataUpkeep;
  readonly locks: Locks;
  readonly catalog: Catalog;
  readonly drivers: Drivers;
  /** Secrets by the name of their vault: what a run needs. */
  readonly vaults: VaultService;
  readonly vaultFiles: VaultFiles;
  /** The vault types and their providers, whose code is loaded by the first call. */
  vaultRegistry(): Promise<VaultRegistry>;
  /** The datastore types and their stores, whose code is loaded by the first call. */
  datastores(): Promise<Datastores>;
  /** Ends its idle sandboxes, and releases what work that was cut short holds of a remote datastore's locks. */
  close(): Promise<void>;
  /** `user:NAME` when signed in, else `ghost`. */
  actor(): string;
  /** The absolute folder of the repository's own extensions of a kind, such as `models` or `workflows`. */
  extensionFolder(kindFolder: string): string;
}

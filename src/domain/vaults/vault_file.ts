import type { SwampError } from "../common/errors.ts";
import { defined, type Fields, own, withoutNulls } from "../common/values.ts";
import { BOOLEAN, conform, FILLED_TEXT, MAPPING, record, textWhere, TIME } from "../schemas/shapes.ts";

export const LOCAL_ENCRYPTION = "local_encryption";

/** The content of a vault's file. It says where secrets are, and holds none. */
export interface VaultDefinition {
  id: string;
  name: string;
  type: string;
  config: Fields;
  createdAt?: string;
  auditReads?: true;
}

export interface StoredVault {
  definition: VaultDefinition;
  /** Absolute. */
  path: string;
}

/** A file under `vaults/` that defines no vault, with what can be made out of its name and id. */
export interface BrokenVault {
  path: string;
  name?: string;
  id: string;
  error: SwampError;
}

/** The files under `vaults/`. */
export interface VaultFiles {
  /** The vaults as they are now, by name. Each broken file, and each old type name, is warned about once. */
  scan(): { found: StoredVault[]; broken: BrokenVault[] };
  /** @throws SwampError if its path is taken or leads out of `vaults/`. */
  create(definition: VaultDefinition): Promise<StoredVault>;
  /**
   * Checks that the vault's file can move to another type, and gives the step that moves it. The old file goes only once
   * the new one is on disk.
   */
  prepareMove(stored: StoredVault, to: Pick<VaultDefinition, "type" | "config">): () => Promise<void>;
}

const SUCCESSORS: Record<string, string> = {
  "aws": "@swamp/aws-sm",
  "aws-sm": "@swamp/aws-sm",
  "azure": "@swamp/azure-kv",
  "azure-kv": "@swamp/azure-kv",
  "1password": "@swamp/1password",
};

/** What an old type name is called now. */
export function successorOf(type: string): string | undefined {
  return own(SUCCESSORS, type.toLowerCase());
}

/** Whether the text can be a file's name without leading anywhere else. */
export function isPlainName(text: string): boolean {
  return text !== "" && !/\.\.|[/\\\0]/.test(text);
}

const PLAIN = textWhere((text) => isPlainName(text) && text !== ".", 'must be a name without "..", "/" or "\\"');
const VAULT = record({ id: PLAIN, name: PLAIN, type: FILLED_TEXT }, {
  config: MAPPING,
  createdAt: TIME,
  auditReads: BOOLEAN,
});

/** @throws SwampError that names the file and each field at fault. */
export function toVaultDefinition(document: unknown, file: string): VaultDefinition {
  const { id, name, type, config = {}, createdAt, auditReads } = conform<VaultDefinition>(
    VAULT,
    withoutNulls(document),
    "vault file",
    file,
  );
  const time = createdAt && new Date(createdAt).toISOString();
  return defined({ id, name, type, config, createdAt: time, auditReads: auditReads || undefined });
}

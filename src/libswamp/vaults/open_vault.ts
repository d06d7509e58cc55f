import { messageOf } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { requireVault } from "../../domain/vaults/find_vault.ts";
import type { Vault } from "../../domain/vaults/vault.ts";
import { LOCAL_ENCRYPTION, type StoredVault } from "../../domain/vaults/vault_file.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

/** One secret of one vault. */
export interface SecretRequest {
  vault: string;
  key: string;
}

/** How every result about a secret begins. */
export interface SecretResult {
  vaultName: string;
  secretKey: string;
  vaultType: string;
}

export function aboutSecret({ definition }: Vault, secretKey: string): SecretResult {
  return { vaultName: definition.name, secretKey, vaultType: definition.type };
}

/** @throws SwampError if there is no such vault, or it cannot be loaded. */
export async function openVault(workspace: Workspace, name: string): Promise<Vault> {
  const { definition } = requireVault(workspace.vaultFiles, name);
  const others = workspace.vaultFiles.scan().found.filter((other) => other.definition.name !== name);
  await warnOfUnloadable(workspace, others, false);
  return await (await workspace.vaultRegistry()).open(definition);
}

/**
 * Warns of those vaults that cannot be loaded. Unless `thorough`, no extension is imported for that, so a bad config of
 * an installed type goes unseen.
 */
export async function warnOfUnloadable(workspace: Workspace, vaults: StoredVault[], thorough: boolean): Promise<void> {
  const registry = await workspace.vaultRegistry();
  const skips = !thorough && vaults.some(({ definition }) => definition.type !== LOCAL_ENCRYPTION);
  const installed = skips ? (await registry.types()).map(({ type }) => type) : [];
  for (const { definition } of vaults) {
    if (definition.type !== LOCAL_ENCRYPTION && installed.includes(definition.type)) continue;
    await registry.check(definition).catch((error) => warn(workspace.observer, messageOf(error)));
  }
}

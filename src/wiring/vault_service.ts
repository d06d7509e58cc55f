import type { Vault } from "../domain/vaults/vault.ts";
import type { VaultService } from "../domain/vaults/vault_service.ts";
import type { Workspace } from "../domain/workspace/workspace.ts";

/** The vaults by name. Until a member is called, no vault file is read and no provider's code is loaded. */
export function vaultService(
  { vaultFiles, vaultRegistry, config, redactor }: Pick<
    Workspace,
    "vaultFiles" | "vaultRegistry" | "config" | "redactor"
  >,
): VaultService {
  const open = async (name: string): Promise<Vault> => {
    const [registry, { requireVault }] = await Promise.all([vaultRegistry(), import("../domain/vaults/find_vault.ts")]);
    return await registry.open(requireVault(vaultFiles, name).definition);
  };
  const getVaultNames = (): string[] => [...new Set(vaultFiles.scan().found.map(({ definition }) => definition.name))];
  return {
    get: async (vault, key, caller) => await (await open(vault)).get(key, caller),
    async put(vault, key, value, caller, masked = true) {
      // It is a secret even if the vault turns out not to be there.
      if (masked) redactor.add(value);
      await (await open(vault)).put(key, value, caller, undefined, masked);
    },
    list: async (vault) => await (await open(vault)).list(),
    delete: async (vault, key, caller) => await (await open(vault)).delete(key, caller),
    getVaultNames,
    getDefaultVaultName: () =>
      config.defaultVault ? getVaultNames().find((name) => name === config.defaultVault) : undefined,
  };
}

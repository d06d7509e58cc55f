import { relative } from "pathe";
import { matchesQuery } from "../../domain/common/text.ts";
import { requireVault } from "../../domain/vaults/find_vault.ts";
import type { VaultTypeInfo } from "../../domain/vaults/provider.ts";
import type { VaultDefinition } from "../../domain/vaults/vault_file.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { warnOfUnloadable } from "./open_vault.ts";

export interface VaultSearch {
  query: string;
  results: Pick<VaultDefinition, "id" | "name" | "type" | "createdAt">[];
}

export interface VaultDetails extends Omit<VaultDefinition, "auditReads"> {
  /** From the repository. */
  storagePath: string;
}

export interface VaultTypeSearch {
  query: string;
  results: VaultTypeInfo[];
}

/** The vaults whose name, type or id contains the query, in any case, by name. Warns of those that cannot be loaded. */
export async function searchVaults(workspace: Workspace, query = ""): Promise<VaultSearch> {
  const found = workspace.vaultFiles.scan().found
    .filter(({ definition: { id, name, type } }) => matchesQuery(query, [id, name, type]));
  await warnOfUnloadable(workspace, found, true);
  const results = found.map(({ definition: { id, name, type, createdAt } }) => ({ id, name, type, createdAt }));
  return { query, results };
}

/** @throws SwampError if there is no such vault, or it has another type than the one given. */
export function getVault(workspace: Workspace, nameOrId: string, ofType?: string): VaultDetails {
  const { definition, path } = requireVault(workspace.vaultFiles, nameOrId, { orId: true, type: ofType });
  const { id, name, type, config, createdAt } = definition;
  return { id, name, type, config, createdAt, storagePath: relative(workspace.root, path) };
}

/** The installed types whose type, name or description contains the query, in any case. */
export async function searchVaultTypes(
  { vaultRegistry }: Pick<Workspace, "vaultRegistry">,
  query = "",
): Promise<VaultTypeSearch> {
  const types = await (await vaultRegistry()).types();
  return { query, results: types.filter((info) => matchesQuery(query, Object.values(info))) };
}

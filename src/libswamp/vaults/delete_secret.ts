import { isoTime } from "../../domain/common/iso_time.ts";
import { isMissing } from "../../domain/vaults/vault.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { aboutSecret, openVault, type SecretRequest, type SecretResult } from "./open_vault.ts";

export interface DeleteSecretRequest extends SecretRequest {
  /** A missing key is no error. */
  force?: boolean;
  mayDelete?(): boolean;
}

export interface DeletedSecret extends SecretResult {
  timestamp: string;
  noOp?: true;
}

/**
 * Removes a secret with its annotation and its refresh hook. Gives `undefined` if `mayDelete` declined.
 * @throws SwampError for an unknown vault or key, or a type that cannot delete.
 */
export async function deleteSecret(
  workspace: Workspace,
  request: DeleteSecretRequest,
): Promise<DeletedSecret | undefined> {
  const vault = await openVault(workspace, request.vault);
  vault.require("canDelete", "deleting secrets");
  if (request.mayDelete?.() === false) return undefined;
  const noOp = await vault.delete(request.key, "cli:vault-delete").then(() => undefined, (error) => {
    if (request.force && isMissing(error)) return true as const;
    throw error;
  });
  return { ...aboutSecret(vault, request.key), timestamp: isoTime(), noOp };
}

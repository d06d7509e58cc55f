import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { warn } from "../../domain/common/log.ts";
import { createRefreshHook } from "../../domain/vaults/refresh_hook.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { aboutSecret, openVault, type SecretRequest, type SecretResult } from "./open_vault.ts";

export interface PutRequest extends SecretRequest {
  /** A function is called once the vault is known to be there. */
  value: string | (() => string);
  labels?: Record<string, string>;
  /** A refresh hook to set, or `null` to remove the one that there is. */
  refresh?: { command: string; ttlMs: number } | null;
  /** Asked before a secret is replaced. By default it is. */
  mayOverwrite?(): boolean;
}

export interface PutSecret extends SecretResult {
  overwritten: boolean;
  timestamp: string;
  labels?: Record<string, string>;
}

/**
 * Stores a secret. Gives `undefined` if `mayOverwrite` declined.
 * @throws SwampError for an unknown vault or a bad key, or if the provider fails.
 */
export async function putSecret(workspace: Workspace, request: PutRequest): Promise<PutSecret | undefined> {
  const { key, labels, refresh } = request;
  if (!key) throw new SwampError("invalid_usage", "The key is empty", { hint: "Write KEY=VALUE, or KEY alone." });
  const vault = await openVault(workspace, request.vault);
  const value = typeof request.value === "function" ? request.value() : request.value;
  const overwritten = await vault.has(key);
  if (overwritten && request.mayOverwrite?.() === false) return undefined;
  await vault.put(key, value, "cli:vault-put", labels);
  if (refresh !== undefined && vault.hasHooks) {
    await vault.setHook(key, refresh && createRefreshHook({ ...refresh, lastRefreshedAt: null }));
  } else if (refresh !== undefined) {
    warn(workspace.observer, `Only the value is stored: ${vault.definition.type} does not support refresh hooks`);
  }
  return { ...aboutSecret(vault, key), overwritten, timestamp: isoTime(), labels };
}

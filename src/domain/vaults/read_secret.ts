import type { Redactor } from "./redactor.ts";
import type { VaultService } from "./vault_service.ts";

/** Reads a secret for a run, which masks it from then on. `caller` is for the audit trail. */
export async function readSecret(
  { vaults, redactor }: { vaults: VaultService; redactor: Redactor },
  { vault, key }: { vault: string; key: string },
  caller?: string,
): Promise<string> {
  const secret = await vaults.get(vault, key, caller);
  redactor.add(secret);
  return secret;
}

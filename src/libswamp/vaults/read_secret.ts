import { encodeText } from "../../domain/common/text.ts";
import type { AnnotationData } from "../../domain/vaults/annotation.ts";
import type { RefreshHookData } from "../../domain/vaults/refresh_hook.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { aboutSecret, openVault, type SecretRequest, type SecretResult } from "./open_vault.ts";

export interface RevealedSecret extends SecretResult {
  value: string;
}

export interface SecretDetails extends SecretResult {
  sizeBytes: number;
  sizeChars: number;
  valueType: "string";
  supportsAnnotations: boolean;
  hasAnnotation: boolean;
  annotation: AnnotationData | null;
  supportsRefreshHooks: boolean;
  hasRefreshHook: boolean;
  refreshHook: RefreshHookData | null;
}

export interface SecretKeys {
  vaultName: string;
  vaultType: string;
  secretKeys: string[];
  count: number;
}

/** A secret in clear, after its refresh hook if that is due. @throws SwampError for an unknown vault or key. */
export async function readSecret(workspace: Workspace, { vault: name, key }: SecretRequest): Promise<RevealedSecret> {
  const vault = await openVault(workspace, name);
  return { ...aboutSecret(vault, key), value: await vault.get(key, "cli:vault-read-secret") };
}

/** All about a secret but its value. No hook runs. @throws SwampError for an unknown vault or key. */
export async function inspectSecret(workspace: Workspace, { vault: name, key }: SecretRequest): Promise<SecretDetails> {
  const vault = await openVault(workspace, name);
  const [value, annotation, hook] = await Promise.all([
    vault.peek(key, "cli:vault-inspect"),
    vault.annotation(key),
    vault.hook(key),
  ]);
  return {
    ...aboutSecret(vault, key),
    sizeBytes: encodeText(value).length,
    sizeChars: value.length,
    valueType: "string",
    supportsAnnotations: vault.hasAnnotations,
    hasAnnotation: annotation !== null,
    annotation: annotation?.toData() ?? null,
    supportsRefreshHooks: vault.hasHooks,
    hasRefreshHook: hook !== null,
    refreshHook: hook?.toData() ?? null,
  };
}

/** In the provider's order. @throws SwampError for an unknown vault. */
export async function listSecretKeys(workspace: Workspace, name: string): Promise<SecretKeys> {
  const vault = await openVault(workspace, name);
  const secretKeys = await vault.list();
  return { vaultName: name, vaultType: vault.definition.type, secretKeys, count: secretKeys.length };
}

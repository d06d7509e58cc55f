/** The repository's vaults. An unknown vault or key rejects, naming it. */
export interface VaultService {
  get(vault: string, key: string): Promise<string>;
  put(vault: string, key: string, value: string): Promise<void>;
  list(vault: string): Promise<string[]>;
  delete(vault: string, key: string): Promise<void>;
  getVaultNames(): string[];
  getDefaultVaultName(): string | undefined;
}

/** The vault and key, if the text is exactly what is stored in place of a sensitive field. */
export function vaultReference(text: string): { vault: string; key: string } | undefined {
  const match = /^\$\{\{ vault\.get\('([^']+)', '([^']+)'\) \}\}$/.exec(text);
  // Braces in a name would end the expression early, and what follows them could be another.
  return match && text.indexOf("}}") === text.length - 2 ? { vault: match[1], key: match[2] } : undefined;
}

/**
 * The repository's vaults. An unknown vault or key rejects, naming it. Every value that passes is given to the redactor.
 * `callerContext` goes into the audit trail, and is `unknown` by default.
 */
export interface VaultService {
  /** Runs the secret's refresh hook first, if that is due. */
  get(vault: string, key: string, callerContext?: string): Promise<string>;
  /** With `masked` false, the redactor learns the value only if it cannot be stored. */
  put(vault: string, key: string, value: string, callerContext?: string, masked?: boolean): Promise<void>;
  list(vault: string): Promise<string[]>;
  delete(vault: string, key: string, callerContext?: string): Promise<void>;
  /** In order of name. */
  getVaultNames(): string[];
  /** The repository's `defaultVault`, if that vault exists. */
  getDefaultVaultName(): string | undefined;
}

/** The vault and key, if the text is exactly what is stored in place of a sensitive field. */
export function vaultReference(text: string): { vault: string; key: string } | undefined {
  const match = /^\$\{\{ vault\.get\('([^']+)', '([^']+)'\) \}\}$/.exec(text);
  // Braces in a name would end the expression early, and what follows them could be another.
  return match && text.indexOf("}}") === text.length - 2 ? { vault: match[1], key: match[2] } : undefined;
}

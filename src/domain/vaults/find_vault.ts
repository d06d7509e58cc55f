import { explain, SwampError } from "../common/errors.ts";
import { didYouMean } from "../common/suggest.ts";
import { itemized, listed } from "../common/text.ts";
import { type StoredVault, successorOf, type VaultFiles } from "./vault_file.ts";

export interface VaultQuery {
  /** An id will do, if no vault has that name. */
  orId?: boolean;
  type?: string;
}

/** @throws SwampError if there is no such vault, its file is broken, it has another type, or two files define it. */
export function requireVault(files: VaultFiles, name: string, { orId, type }: VaultQuery = {}): StoredVault {
  const { found, broken } = files.scan();
  const named = found.filter(({ definition }) => definition.name === name);
  const all = named.length || !orId ? named : found.filter(({ definition }) => definition.id === name);
  const wanted = type && (successorOf(type) ?? type.toLowerCase());
  const matches = all.filter(({ definition }) => !wanted || definition.type.toLowerCase() === wanted);
  if (matches.length === 1) return matches[0];
  if (matches.length) {
    const message = itemized(`The vault "${name}" is defined more than once`, matches.map(({ path }) => path));
    throw new SwampError("invalid_file", message, { hint: "Remove or rename all but one." });
  }
  if (all.length) {
    throw new SwampError("not_found", `The vault "${name}" has the type ${all[0].definition.type}, not ${type}`, {
      hint: "Leave out --type.",
    });
  }
  const file = broken.find((one) => one.name === name || (orId && one.id === name));
  if (file) {
    throw new SwampError("invalid_file", `The vault "${name}" cannot be loaded: ${file.error.message}`, {
      hint: file.error.hint,
      details: { ...file.error.place },
    });
  }
  const names = found.map(({ definition }) => definition.name);
  const nameless = broken.filter((one) => !one.name).map(({ error }) => explain(error).replace(/\.$/, ""));
  // With the words of put in the wrong order, KEY=VALUE lands here.
  const message = [
    `Vault not found: ${name.replace(/=.*/s, "=***")}`,
    names.length ? `Available: ${listed(names)}` : "There are no vaults",
    ...nameless.length ? [itemized("Not read as a vault", nameless)] : [],
  ];
  throw new SwampError("not_found", message.join(". "), {
    hint: `${didYouMean(name, names)}Make one with swamp vault create local_encryption NAME.`,
  });
}

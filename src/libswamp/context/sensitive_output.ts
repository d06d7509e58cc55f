// A resource's sensitive fields go to a vault, and references to them take their places.
import { SwampError } from "../../domain/common/errors.ts";
import { type Fields, formatPath, isFields, own, type Path, valueAt } from "../../domain/common/values.ts";
import type { ResourceSpec } from "../../domain/models/model_type.ts";
import { vaultReference, type VaultService } from "../../domain/vaults/vault_service.ts";
import type { Call } from "./check_context.ts";

export interface SensitiveField {
  path: Path;
  vault: string;
  key: string;
  secret: string;
  reference: string;
  /** Not what only `sensitiveOutput` covers: that may be as common as "active", and masking it would damage other data. */
  masked: boolean;
}

export function isSensitive(spec: ResourceSpec): boolean {
  return Boolean(spec.sensitiveOutput) || spec.schema.sensitive.length > 0;
}

/** For a field that names no vault; `undefined` if the repository has none. */
export function defaultVault(vaults: VaultService): string | undefined {
  const names = vaults.getVaultNames();
  return names.find((name) => name === vaults.getDefaultVaultName()) ?? names.find((name) => !name.startsWith("_"));
}

export function needsVault(modelName: string, specName: string): SwampError {
  return new SwampError(
    "method_execution_failed",
    `The resource "${specName}" of ${modelName} has sensitive fields, and no vault to hold them`,
    { hint: "They are never stored in clear: make a vault with swamp vault create local_encryption NAME." },
  );
}

/** What of an item's data belongs in a vault, and where. @throws SwampError if there is no vault for one. */
export function sensitiveFields(
  vaults: VaultService,
  { definition, methodName }: Call,
  { spec, specName, name }: { spec: ResourceSpec; specName: string; name: string },
  data: unknown,
): SensitiveField[] {
  if (spec.sensitiveOutput && !isFields(data)) {
    throw new SwampError("validation_failed", `The data of the sensitive resource "${name}" must be an object`);
  }
  const paths = spec.sensitiveOutput ? Object.keys(data as Fields).map((key) => [key]) : spec.schema.sensitive;
  return paths.flatMap((path) => {
    const value = valueAt(data, path) ?? null;
    // A method may write back what it read as stored. Putting that would replace the secret by its own reference.
    if (value === null || (typeof value === "string" && vaultReference(value))) return [];
    const { vaultName, vaultKey } = own(spec.schema.vaultPlaces, formatPath(path)) ?? {};
    const vault = vaultName ?? own(definition.resources, specName)?.vaultName ?? spec.vaultName ?? defaultVault(vaults);
    if (vault === undefined) throw needsVault(definition.name, specName);
    const key = vaultKey ?? toKey([definition.type, definition.id, methodName, specName, name, path.join(".")]);
    const reference = `\${{ vault.get('${vault}', '${key}') }}`;
    if (vault.startsWith("_") || !vaultReference(reference)) {
      const rule = vault.startsWith("_")
        ? 'vault names that start with "_" are reserved'
        : "no reference can name them";
      throw new SwampError(
        "validation_failed",
        `Cannot keep ${formatPath(path)} of "${name}" as "${key}" in the vault "${vault}": ${rule}`,
        { hint: "Change the vaultName or vaultKey of that field or its resource." },
      );
    }
    const masked = spec.schema.sensitive.some(([top]) => top === path[0]);
    return { path, vault, key, reference, masked, secret: typeof value === "string" ? value : JSON.stringify(value) };
  });
}

/** What would break a reference, or be refused as a file's name, is written as in a URL. */
function toKey(parts: string[]): string {
  return parts.join("-").replaceAll("@", "").replaceAll("/", "-")
    .replace(/['\\\0]|\}(?=\})|\.(?=\.)/g, (char) => `%${char.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

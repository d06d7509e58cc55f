import { join } from "pathe";
import type { Catalog } from "../domain/extensions/catalog.ts";
import { type VaultCode, type VaultExtensions, VaultRegistry } from "../domain/vaults/vault_registry.ts";
import type { Host } from "../domain/workspace/workspace.ts";
import type { SafeWriter } from "../infrastructure/files/safe_writer.ts";
import { DiskAuditTrail } from "../infrastructure/vaults/disk_audit_trail.ts";
import { localEncryption } from "../infrastructure/vaults/local_encryption.ts";

export function openVaultRegistry(host: Host, root: string, writer: SafeWriter, catalog: Catalog): VaultRegistry {
  const { home, observer, redactor, processes, env } = host;
  const extensions: VaultExtensions = {
    list: () => catalog.providerTypes("vault"),
    load: (type) => catalog.providerType<VaultCode>("vault", type),
    failures: () => catalog.failures,
  };
  const trail = new DiskAuditTrail(join(root, ".swamp/audit"), writer, observer);
  const ports = { redactor, observer, processes, env, trail };
  return new VaultRegistry(localEncryption({ root, home, observer }), extensions, ports);
}

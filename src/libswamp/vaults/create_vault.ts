import { relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { defined, type Fields } from "../../domain/common/values.ts";
import type { VaultType } from "../../domain/vaults/provider.ts";
import { LOCAL_ENCRYPTION, successorOf } from "../../domain/vaults/vault_file.ts";
import { assertConfig } from "../../domain/vaults/vault_registry.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface CreateVaultRequest {
  type: string;
  name: string;
  config?: Fields;
  /** Record reads in the audit trail too. */
  auditReads?: boolean;
}

export interface CreatedVault {
  id: string;
  name: string;
  type: string;
  typeName: string;
  config: Fields;
}

/**
 * Writes a new file under `vaults/`. Nothing else is made until the first secret is put.
 * @throws SwampError, having written nothing, for an unknown type, a bad or taken name, or a bad config.
 */
export async function createVault(workspace: Workspace, request: CreateVaultRequest): Promise<CreatedVault> {
  const { name } = request;
  if (!/^[a-z][a-z0-9-]*$/.test(name)) {
    const rule = "it must begin with a lowercase letter, and hold only those, digits and hyphens";
    throw new SwampError("validation_failed", `Invalid vault name "${name}": ${rule}`, {
      hint: "Choose one like team-keys.",
    });
  }
  const { type: { type, name: typeName }, config } = await typeWithConfig(workspace, request.type, request.config);
  const id = crypto.randomUUID();
  await workspace.locks.withNames(async () => {
    const { found, broken } = workspace.vaultFiles.scan();
    const other = found.find(({ definition }) => definition.name === name) ?? broken.find((file) => file.name === name);
    if (other) {
      const message = `A vault named "${name}" already exists: ${relative(workspace.root, other.path)}`;
      throw new SwampError("already_exists", message, {
        hint: "Choose another name, or change that one with swamp vault edit.",
      });
    }
    const [createdAt, auditReads] = [isoTime(), request.auditReads || undefined];
    await workspace.vaultFiles.create(defined({ id, name, type, config, createdAt, auditReads }));
  });
  return { id, name, type, typeName, config };
}

/** The type and the config for a new vault file. @throws SwampError for an old or unknown type, or a bad config. */
export async function typeWithConfig(
  workspace: Workspace,
  spelling: string,
  given: Fields | undefined,
): Promise<{ type: VaultType; config: Fields }> {
  const successor = successorOf(spelling);
  if (successor) {
    throw new SwampError("validation_failed", `The vault type ${spelling} is now ${successor}`, {
      hint: "Use that name.",
    });
  }
  const type = await (await workspace.vaultRegistry()).type(spelling);
  const config = given ?? (type.type === LOCAL_ENCRYPTION ? { auto_generate: true, base_dir: workspace.root } : {});
  await assertConfig(type, config, `Give the settings as --config '{"field": "value"}'.`);
  return { type, config };
}

import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { warn } from "../../domain/common/log.ts";
import { listed } from "../../domain/common/text.ts";
import { mapPooled } from "../../domain/common/timers.ts";
import type { Fields } from "../../domain/common/values.ts";
import type { AuditEntry } from "../../domain/vaults/audit_trail.ts";
import { requireVault } from "../../domain/vaults/find_vault.ts";
import type { Vault } from "../../domain/vaults/vault.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { typeWithConfig } from "./create_vault.ts";
import { openVault } from "./open_vault.ts";

export interface MigrationRequest {
  vault: string;
  toType: string;
  config?: Fields;
}

export interface MigrationPreview {
  dryRun: true;
  vaultName: string;
  currentType: string;
  currentTypeName: string;
  targetType: string;
  targetTypeName: string;
  secretCount: number;
}

export interface MigratedVault {
  vaultName: string;
  previousType: string;
  newType: string;
  newTypeName: string;
  secretsMigrated: number;
  timestamp: string;
}

export interface Migration {
  preview: MigrationPreview;
  /** Copies the secrets, then moves the vault's file. If it rejects, the old vault is still in force. */
  run(): Promise<MigratedVault>;
}

const CALLER = "cli:vault-migrate";
const PARALLEL_DERIVATIONS = 8;

/**
 * Checks that a vault can move to another type, and changes nothing.
 * @throws SwampError for an unknown vault, its own or an unknown type, or a bad config.
 */
export async function planMigration(workspace: Workspace, request: MigrationRequest): Promise<Migration> {
  const stored = requireVault(workspace.vaultFiles, request.vault);
  const { name: vaultName, type: currentType } = stored.definition;
  if (request.toType.toLowerCase() === currentType.toLowerCase()) {
    throw new SwampError("validation_failed", `The vault "${vaultName}" already has the type ${currentType}`, {
      hint: "Choose another from swamp vault type search.",
    });
  }
  const { type: { type, name: typeName }, config } = await typeWithConfig(workspace, request.toType, request.config);
  const move = workspace.vaultFiles.prepareMove(stored, { type, config });
  const registry = await workspace.vaultRegistry();
  const source = await openVault(workspace, vaultName);
  return {
    preview: {
      dryRun: true,
      vaultName,
      currentType,
      currentTypeName: (await registry.type(currentType)).name,
      targetType: type,
      targetTypeName: typeName,
      secretCount: (await source.list()).length,
    },
    async run() {
      const target = await registry.open({ ...stored.definition, type, config });
      const began = new Date();
      const secretsMigrated = await copySecrets(workspace, source, target);
      assertUnchanged(vaultName, registry.trail.between(began, new Date()));
      await move();
      const timestamp = isoTime();
      return { vaultName, previousType: currentType, newType: type, newTypeName: typeName, secretsMigrated, timestamp };
    },
  };
}

/** Vaults have no lock, so the audit trail has to tell of a change that the copy may have missed. */
function assertUnchanged(name: string, entries: AuditEntry[]): void {
  const keys = entries.filter((one) => one.vaultName === name && one.action !== "get" && one.callerContext !== CALLER)
    .map(({ secretKey }) => secretKey);
  if (!keys.length) return;
  throw new SwampError("validation_failed", `The vault "${name}" changed while it was copied: ${listed(keys)}`, {
    hint: "It still has its old type. Migrate it again.",
  });
}

/** Reads all before it writes any, so that a secret that cannot be read leaves no half-filled target. */
async function copySecrets({ observer }: Workspace, source: Vault, target: Vault): Promise<number> {
  const width = (vault: Vault): number => vault.isLocal ? PARALLEL_DERIVATIONS : 1;
  // What the target cannot hold is looked at only to warn of it, so it may as well be damaged.
  const unlessDropped = <T>(kept: boolean, read: Promise<T>): Promise<T | null> =>
    kept ? read : read.catch((error) => (warn(observer, error.message), null));
  const secrets = await mapPooled(await source.list(), width(source), async (key) => ({
    key,
    value: await source.peek(key, CALLER),
    annotation: await unlessDropped(target.hasAnnotations, source.annotation(key)),
    hook: await unlessDropped(target.hasHooks, source.hook(key)),
  }));
  await mapPooled(secrets, width(target), async ({ key, value, annotation, hook }) => {
    await target.put(key, value, CALLER);
    if (annotation && target.hasAnnotations) await target.annotate(key, annotation, CALLER);
    // A hook that an earlier migration left in this folder would replace the value just copied.
    if (target.hasHooks && (hook || target.isLocal)) await target.setHook(key, hook);
  });
  for (const [part, kept] of [["annotation", target.hasAnnotations], ["hook", target.hasHooks]] as const) {
    const keys = secrets.filter((secret) => secret[part] && !kept).map(({ key }) => key);
    if (keys.length) warn(observer, `${target.definition.type} has no ${part}s; not copied for: ${listed(keys)}`);
  }
  return secrets.length;
}

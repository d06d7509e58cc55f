import { count } from "../../domain/common/text.ts";
import { requireVault } from "../../domain/vaults/find_vault.ts";
import { type MigratedVault, type MigrationPreview, planMigration } from "../../libswamp/vaults/migrate_vault.ts";
import { searchVaultTypes } from "../../libswamp/vaults/search_vaults.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { pick } from "../kit/picker.ts";
import { lines, mark } from "../view/layout.ts";
import { configOf } from "./options.ts";

async function pickType(call: Call): Promise<string | undefined> {
  const { definition } = requireVault(call.workspace.vaultFiles, call.args[0]);
  const others = (await searchVaultTypes(call.workspace)).results.filter(({ type }) => type !== definition.type);
  const choices = others.map(({ type, name }) => ({ value: type, label: type, hint: name }));
  return await pick(call, "New type", choices, "Give --to-type");
}

function movement({ vaultName, secretCount, currentType, targetType }: MigrationPreview): string {
  return `the vault ${vaultName}, with ${count(secretCount, "secret")}, from ${currentType} to ${targetType}`;
}

export default defineBody<MigrationPreview | MigratedVault>({
  async run(call) {
    const config = configOf(call);
    const toType = call.text("to-type") ?? await pickType(call);
    if (toType === undefined) return;
    const { preview, run } = await planMigration(call.workspace, { vault: call.args[0], toType, config });
    if (call.has("dry-run")) return preview;
    if (call.confirm(`Move ${movement(preview)}?`)) return await run();
  },
  render: (result, { style }) =>
    "dryRun" in result ? `Would move ${movement(result)}. Nothing was changed.` : lines(
      `${mark(style, true)} Moved the vault ${style.bold(result.vaultName)}, with ` +
        `${count(result.secretsMigrated, "secret")}, to ${result.newType}`,
      style.dim(`The old secrets are still where ${result.previousType} kept them.`),
    ),
});

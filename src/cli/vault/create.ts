import { createVault, typeWithConfig } from "../../libswamp/vaults/create_vault.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, mark, nextStep } from "../view/layout.ts";
import { configOf } from "./options.ts";

async function askForName(call: Call): Promise<string> {
  if (call.json || !Deno.stdin.isTerminal()) {
    throw call.usageError("Missing the vault's name, which is not asked for with --json or without a terminal");
  }
  // Nobody should type a name only to hear that the type is wrong.
  await typeWithConfig(call.workspace, call.args[0], configOf(call));
  await call.log.flush();
  return call.ask("Name of the vault: ");
}

export default defineBody({
  async run(call) {
    const [type, name = await askForName(call)] = call.args;
    return createVault(call.workspace, { type, name, config: configOf(call), auditReads: call.has("audit-reads") });
  },
  render: ({ name, type }, { style }) =>
    blocks(
      `${mark(style, true)} Created the vault ${style.bold(name)} (${type})`,
      nextStep(style, "Store a secret", `swamp vault put ${name} KEY`),
    ),
});

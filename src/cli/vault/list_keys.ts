import { listSecretKeys } from "../../libswamp/vaults/read_secret.ts";
import { defineBody } from "../kit/command.ts";
import { nextStep } from "../view/layout.ts";

export default defineBody({
  run: ({ workspace, args }) => listSecretKeys(workspace, args[0]),
  render: ({ vaultName, secretKeys }, { style }) =>
    secretKeys.join("\n") || `No secrets yet.\n${nextStep(style, "Store one", `swamp vault put ${vaultName} KEY`)}`,
});

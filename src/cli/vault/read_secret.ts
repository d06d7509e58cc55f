import { encodeText } from "../../domain/common/text.ts";
import { requireVault } from "../../domain/vaults/find_vault.ts";
import { readSecret, type RevealedSecret } from "../../libswamp/vaults/read_secret.ts";
import { defineBody } from "../kit/command.ts";

export default defineBody<RevealedSecret>({
  run(call) {
    const [vault, key] = call.args;
    requireVault(call.workspace.vaultFiles, vault);
    if (!call.confirm(`Show the secret ${key} of the vault ${vault} in clear?`)) return;
    // A signal has to end the refresh hook too, if one is running.
    return call.interruptible(() => readSecret(call.workspace, { vault, key }));
  },
  // As bytes, which get no newline added.
  render: ({ value }, _view, { terminal }) => encodeText(terminal.isTerminal ? `${value}\n` : value),
});

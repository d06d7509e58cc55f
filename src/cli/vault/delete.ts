import { type DeletedSecret, deleteSecret } from "../../libswamp/vaults/delete_secret.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";

export default defineBody<DeletedSecret>({
  run(call) {
    const [vault, key] = call.args;
    const mayDelete = (): boolean => call.confirm(`Delete the secret ${key} from the vault ${vault}?`);
    return deleteSecret(call.workspace, { vault, key, force: call.has("force"), mayDelete });
  },
  render: ({ vaultName, secretKey, noOp }, { style }) =>
    noOp
      ? `The vault ${vaultName} has no ${style.bold(secretKey)}, so nothing was deleted.`
      : `${mark(style, true)} Deleted ${style.bold(secretKey)} from the vault ${vaultName}`,
});

import { searchVaultTypes } from "../../libswamp/vaults/search_vaults.ts";
import { builtInVaults } from "../../wiring/workspace.ts";
import { defineBody } from "../kit/command.ts";
import { typeTable } from "../view/provider_types.ts";

export default defineBody({
  run: ({ workspaceIfAny, host, args }) => searchVaultTypes(workspaceIfAny ?? builtInVaults(host), args[0]),
  render: (found, { style }) => typeTable(style, "vault", found),
});

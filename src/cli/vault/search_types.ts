import { searchVaultTypes } from "../../libswamp/vaults/search_vaults.ts";
import { builtInVaults } from "../../wiring/workspace.ts";
import { defineBody } from "../kit/command.ts";
import { table } from "../view/layout.ts";

export default defineBody({
  run: ({ workspaceIfAny, host, args }) => searchVaultTypes(workspaceIfAny ?? builtInVaults(host), args[0]),
  render({ query, results }, { style }) {
    const rows = results.map(({ type, name, description }) => [style.bold(type), name, description]);
    return rows.length ? table(style, ["Type", "Name", "Description"], rows) : `No vault type matches "${query}".`;
  },
});

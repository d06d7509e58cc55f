import { searchVaults } from "../../libswamp/vaults/search_vaults.ts";
import { defineBody } from "../kit/command.ts";
import { nextStep, table } from "../view/layout.ts";

export default defineBody({
  run: ({ workspace, args }) => searchVaults(workspace, args[0]),
  render({ query, results }, { style }) {
    const rows = results.map(({ name, type, id }) => [style.bold(name), type, style.dim(id)]);
    if (rows.length) return table(style, ["Name", "Type", "Id"], rows);
    if (query) return `No vault matches "${query}".`;
    return `No vaults yet.\n${nextStep(style, "Make one", "swamp vault create local_encryption main")}`;
  },
});

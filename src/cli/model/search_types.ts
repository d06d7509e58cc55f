import { searchTypes } from "../../libswamp/types/search_types.ts";
import { defineBody } from "../kit/command.ts";

export default defineBody({
  run: ({ catalog, args }) => searchTypes(catalog, args[0]),
  render: ({ results, hint }) => hint ?? results.map(({ normalized }) => normalized).join("\n"),
});

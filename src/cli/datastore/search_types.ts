import { searchDatastoreTypes } from "../../libswamp/datastores/inspect_datastore.ts";
import { datastoreTypes } from "../../wiring/datastores.ts";
import { defineBody } from "../kit/command.ts";
import { typeTable } from "../view/provider_types.ts";

export default defineBody({
  run: ({ catalog, args }) => searchDatastoreTypes({ types: () => datastoreTypes(catalog) }, args[0]),
  render: (found, { style }) => typeTable(style, "datastore", found),
});

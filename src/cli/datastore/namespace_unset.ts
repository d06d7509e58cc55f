import { unsetNamespace } from "../../libswamp/datastores/namespaces.ts";
import { defineBody } from "../kit/command.ts";
import { goesAhead } from "./options.ts";

export default defineBody({
  run(call) {
    const migrate = call.has("migrate");
    if (migrate && !goesAhead(call)) {
      throw call.usageError("--migrate needs --yes; swamp datastore namespace migrate --reverse shows what would move");
    }
    return call.interruptible(() => unsetNamespace(call.workspace, { migrate }));
  },
  render: ({ previousNamespace }, _view, call) =>
    `Left the namespace ${previousNamespace}, ${
      call.has("migrate") ? "and moved its data back" : "where its data stays"
    }.`,
});

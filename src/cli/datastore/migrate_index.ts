import { isFields } from "../../domain/common/values.ts";
import { migrateDatastoreIndex } from "../../libswamp/datastores/sync_datastore.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, formatContent } from "../view/layout.ts";

export default defineBody({
  async run(call) {
    const answer = await call.interruptible(() => migrateDatastoreIndex(call.workspace));
    return isFields(answer) ? answer : {};
  },
  render: (answer) => blocks("The remote index is migrated.", formatContent(answer)),
});

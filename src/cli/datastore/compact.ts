import { compactDatastore } from "../../libswamp/datastores/inspect_datastore.ts";
import { defineBody } from "../kit/command.ts";
import { formatSize } from "../view/layout.ts";

export default defineBody({
  run: (call) => call.interruptible(() => compactDatastore(call.workspace)),
  render: ({ dbBytesReclaimed: bytes }) =>
    bytes ? `The index shrank by ${formatSize(bytes)}.` : "The index is as small as it gets.",
});

import { type LockRelease, releaseLock } from "../../libswamp/datastores/datastore_locks.ts";
import { defineBody } from "../kit/command.ts";
import { holderOf } from "./lock_status.ts";

export default defineBody<LockRelease>({
  run(call) {
    if (!call.has("force")) throw call.usageError("The lock's holder may still be at work, so this needs --force");
    return releaseLock(call.workspace, { model: call.text("model") });
  },
  render: (result) =>
    result.released ? `Released the lock of ${holderOf(result.previousHolder)}.` : `${result.reason}.`,
});

import type { LockInfo } from "../../domain/datastores/locks.ts";
import { type LockStatus, lockStatuses } from "../../libswamp/datastores/datastore_locks.ts";
import { defineBody } from "../kit/command.ts";
import { formatTime } from "../view/layout.ts";
import { printable } from "../view/printable.ts";

export default defineBody<LockStatus>({
  async run(call, emit) {
    for (const status of await lockStatuses(call.workspace)) await emit(status);
  },
  render: ({ info, lockScope }) =>
    `${lockScope ? `The lock of ${lockScope}` : "The global lock"} is ${info ? `held by ${holderOf(info)}` : "free"}.`,
});

export function holderOf({ holder, pid, acquiredAt }: LockInfo): string {
  return printable(acquiredAt ? `${holder} (pid ${pid}), as of ${formatTime(acquiredAt)}` : "an unknown process");
}

import { durationMs } from "../../domain/common/duration.ts";
import { readAuditTrail } from "../../libswamp/vaults/read_audit_trail.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { formatTime, lines, table } from "../view/layout.ts";

function timeOf(call: Call, flag: string): Date | undefined {
  const text = call.text(flag);
  if (text === undefined) return undefined;
  // Date would make something of nearly any text, such as "5".
  const time = new Date(/^\d{4}-\d\d-\d\d/.test(text) ? text : Date.now() - (durationMs(text) ?? NaN));
  if (!Number.isNaN(time.getTime())) return time;
  throw call.usageError(`Invalid --${flag} "${text}": it must be like 2026-03-01, 2026-03-01T09:00:00Z or 30d`);
}

export default defineBody({
  run: (call) =>
    readAuditTrail(call.workspace, {
      vault: call.text("vault"),
      key: call.text("key"),
      action: call.text("action"),
      since: timeOf(call, "since"),
      until: timeOf(call, "until"),
      limit: call.integer("limit"),
    }),
  render({ entries, truncated }, { style }) {
    if (!entries.length) return "The audit trail has no such entries.";
    const rows = entries.map((
      { timestamp, action, vaultName, secretKey, callerContext = "" },
    ) => [formatTime(timestamp), action, vaultName, style.bold(secretKey), style.dim(callerContext)]);
    return lines(
      table(style, ["Time", "Action", "Vault", "Key", "Caller"], rows),
      truncated && style.dim("There are more: raise --limit, or give a later --since."),
    );
  },
});

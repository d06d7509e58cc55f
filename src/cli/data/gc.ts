import { count } from "../../domain/common/text.ts";
import { collectData, type Collection } from "../../libswamp/data/collect_data.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, formatSize, table } from "../view/layout.ts";
import { afterAsking, outcome } from "./destructive.ts";

export default defineBody<Collection>({
  run: (call) => afterAsking(call, described, (dryRun) => collectData(call.workspace, { dryRun })),
  render(result, { style }) {
    const rows = result.expiredEntries.map((
      { dataName, type, versionCount, reason },
    ) => [dataName, type, String(versionCount), reason]);
    return blocks(
      rows.length > 0 && table(style, ["Expired", "Type", "Versions", "Reason"], rows),
      outcome(style, result.dryRun, described(result)),
    );
  },
});

function described({ versionsDeleted, bytesReclaimed, dataEntriesExpired }: Collection): string {
  if (!versionsDeleted) return "";
  const expired = dataEntriesExpired ? `, with all of ${count(dataEntriesExpired, "expired item")}` : "";
  return `${count(versionsDeleted, "version")} (${formatSize(bytesReclaimed)})${expired}`;
}

import { count, listed } from "../../domain/common/text.ts";
import { pruneData, type Pruning } from "../../libswamp/data/prune_data.ts";
import { defineBody } from "../kit/command.ts";
import { formatSize } from "../view/layout.ts";
import { afterAsking, outcome } from "./destructive.ts";

export default defineBody<Pruning>({
  run: (call) => afterAsking(call, described, (dryRun) => pruneData(call.workspace, { dryRun })),
  render: (result, { style }) => outcome(style, result.dryRun, described(result)),
});

function described({ reclaimedModels, versionsDeleted, bytesReclaimed }: Pruning): string {
  if (!reclaimedModels.length) return "";
  const names = listed(reclaimedModels.map(({ modelName, type, modelId }) => modelName ?? `${type}/${modelId}`));
  return `${count(versionsDeleted, "version")} (${formatSize(bytesReclaimed)}) left by ${names}`;
}

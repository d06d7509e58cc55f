import { count } from "../../domain/common/text.ts";
import { deleteBatch, deleteData, type DeletedBatch, type DeletedData } from "../../libswamp/data/delete_data.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { lines, mark } from "../view/layout.ts";
import { given } from "./arguments.ts";
import { afterAsking, outcome } from "./destructive.ts";

type Deleted = DeletedData | DeletedBatch;

export default defineBody<Deleted>({
  run(call) {
    const [model, name] = given(call, "model", "name");
    if (model === undefined) throw call.usageError("Missing argument MODEL (or --model)");
    const mistake = mistakeIn(call, name);
    if (mistake) throw call.usageError(mistake);
    const [version, prefix = ""] = [call.integer("version"), call.text("prefix")];
    return afterAsking(
      call,
      described,
      (dryRun): Promise<Deleted> =>
        name === undefined
          ? deleteBatch(call.workspace, { model, prefix, dryRun })
          : deleteData(call.workspace, { model, name, version, dryRun }),
    );
  },
  render: (result, { style }) =>
    lines(
      outcome(style, "dryRun" in result && result.dryRun, described(result)),
      "failed" in result && result.failed.map(({ dataName, error }) => `${mark(style, false)} ${dataName}: ${error}`),
    ),
  failed: (result) => "failed" in result && result.failed.length > 0,
});

function mistakeIn(call: Call, name: string | undefined): string | false {
  const batch = ["prefix", "all"].filter((flag) => call.has(flag));
  if (batch.length > 1) return "--prefix and --all cannot be combined";
  if (call.text("prefix") === "") return "--prefix is empty; to delete everything, give --all";
  if (batch.length && name !== undefined) return `--${batch[0]} cannot be combined with a NAME`;
  if (batch.length) return call.has("version") && `--${batch[0]} cannot be combined with --version`;
  if (call.has("dry-run")) return "--dry-run needs --prefix or --all";
  return name === undefined && "Give a NAME, --prefix or --all";
}

function described(result: Deleted): string {
  const what = "failed" in result
    ? `${count(result.totalDeleted, "data item")} (${count(result.totalVersionsDeleted, "version")})`
    : `"${result.dataName}" ${result.version ? `v${result.version}` : `(${count(result.versionsDeleted, "version")})`}`;
  return `${what} of ${result.modelName}`;
}

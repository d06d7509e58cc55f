import {
  cancelAllModels,
  type CancelledRun,
  type CancelledRuns,
  cancelModel,
} from "../../libswamp/models/cancel_runs.ts";
import { defineBody } from "../kit/command.ts";
import { lines, mark } from "../view/layout.ts";

export default defineBody<CancelledRun | CancelledRuns>({
  run(call) {
    const { workspace, args: [model] } = call;
    if (call.has("all") === (model !== undefined)) throw call.usageError("Name either a MODEL or --all");
    return model === undefined
      ? cancelAllModels(workspace, call.text("reason"))
      : cancelModel(workspace, model, call.text("reason"));
  },
  render: (result, { style }) =>
    lines(
      ("cancelled" in result ? result.cancelled : [result]).map(({ id, type, method }) =>
        `${mark(style, true)} Cancelled ${method} of ${type} ${style.dim(`(run ${id})`)}`
      ),
    ) || "Nothing is running.",
});

import type { RunView } from "../../domain/workflows/run_view.ts";
import { resumeWorkflow } from "../../libswamp/workflows/resume_workflow.ts";
import { defineBody } from "../kit/command.ts";
import { inputBatch } from "../model/run_options.ts";
import { hasFailed, renderEnding, runSettings, watched } from "./watched.ts";

export default defineBody<RunView>({
  run(call) {
    const [inputs, ...more] = inputBatch(call);
    if (more.length) throw call.usageError(`A run is resumed with one item, but --stdin has ${more.length + 1}`);
    const which = { workflow: call.args[0], run: call.text("run"), from: call.text("from") };
    const request = { ...runSettings(call), ...which, inputs };
    return watched(call, (onEvent) => resumeWorkflow(call.workspace, { ...request, onEvent }));
  },
  render: renderEnding,
  failed: hasFailed,
});

import { count } from "../../domain/common/text.ts";
import {
  evaluateAllWorkflows,
  type EvaluatedWorkflow,
  type EvaluatedWorkflows,
  evaluateWorkflow,
} from "../../libswamp/workflows/evaluate_workflow.ts";
import { defineBody } from "../kit/command.ts";
import { inputBatch } from "../model/run_options.ts";
import { lines, mark, shortPath } from "../view/layout.ts";

export default defineBody<EvaluatedWorkflow | EvaluatedWorkflows>({
  run(call) {
    const { workspace, args: [workflow] } = call;
    const [inputs] = inputBatch(call);
    return workflow === undefined || call.has("all")
      ? call.interruptible(() => evaluateAllWorkflows(workspace, inputs))
      : evaluateWorkflow(workspace, workflow, inputs);
  },
  render: (result, { style }, { host }) =>
    lines(("items" in result ? result.items : [result]).map(({ name, jobs, outputPath }) => {
      const steps = count(jobs.flatMap(({ steps }) => steps).length, "step");
      return `${mark(style, true)} ${style.bold(name)}, ${steps}: ${shortPath(outputPath, host.cwd)}`;
    })) || "There are no workflows.",
});

import type { Trigger } from "../../domain/workflows/triggers.ts";
import { splitEntry } from "../../libswamp/run/parse_inputs.ts";
import { setTrigger } from "../../libswamp/triggers/overrides.ts";
import { defineBody } from "../kit/command.ts";
import { lines, mark, nextStep } from "../view/layout.ts";

export default defineBody<{ workflowName: string; entry: Trigger }>({
  run(call) {
    const schedule = call.text("schedule");
    if (schedule === undefined) throw call.usageError("--schedule is required");
    const inputs = Object.fromEntries(call.list("input").map((entry) => splitEntry(entry, "--input")));
    return setTrigger(call.workspace, { workflow: call.args[0], schedule, inputs });
  },
  render: async ({ workflowName, entry }, { style }, { workspace }) =>
    lines(
      `${mark(style, true)} Scheduled ${style.bold(workflowName)} for ${entry.schedule}`,
      await workspace.workflows.named(workflowName)
        ? nextStep(style, "Schedules are kept by", "swamp serve")
        : style.yellow("No workflow of that name loads yet."),
    ),
});

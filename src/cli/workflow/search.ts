import { oneLine } from "../../domain/common/text.ts";
import { requireWorkflow } from "../../libswamp/workflows/find_workflow.ts";
import { searchWorkflows, type WorkflowSearch } from "../../libswamp/workflows/get_workflow.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { pick, wantsPicker } from "../kit/picker.ts";
import { nextStep, table, widthOf } from "../view/layout.ts";
import { renderWorkflow } from "./get.ts";

export function pickWorkflow(call: Call, { results }: WorkflowSearch, instead: string): Promise<string | undefined> {
  return pick(call, "Workflow", results.map(({ name }) => ({ value: name, label: name })), instead);
}

export default defineBody<WorkflowSearch>({
  async run(call) {
    const found = await searchWorkflows(call.workspace, call.args[0]);
    if (!wantsPicker(call, found)) return found;
    const name = await pickWorkflow(call, found, "Leave out --pick");
    if (!name) return;
    const stored = await requireWorkflow(call.workspace, name);
    call.terminal.result(`${renderWorkflow(stored, call.terminal.view, call.host.cwd)}\n`);
  },
  render({ query, results }, { style, columns }) {
    if (!results.length) {
      return query
        ? `No workflow matches "${query}".`
        : `No workflows yet.\n${nextStep(style, "Make one", "swamp workflow create nightly")}`;
    }
    const room = Math.max(20, columns - Math.max(...results.map(({ name }) => widthOf(name))) - "  Jobs  ".length);
    const rows = results.map(({ name, jobCount, description = "", trigger }) => {
      const about = oneLine(`${trigger?.schedule ? `[${trigger.schedule}]` : ""} ${description}`);
      return [style.bold(name), String(jobCount), about.length > room ? `${about.slice(0, room - 1)}…` : about];
    });
    return table(style, ["Name", "Jobs", "Description"], rows);
  },
});

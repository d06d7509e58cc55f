import { cronProblem } from "../../domain/workflows/read_workflow.ts";
import { triggerOf } from "../../domain/workflows/triggers.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { allWorkflows } from "../workflows/find_workflow.ts";
import { readServeFile } from "../workflows/serve_file.ts";

export interface Scheduled {
  workflowId: string;
  workflowName: string;
  cronExpression: string;
}

/** The workflows that have a schedule, and what keeps others from having one. @throws SwampError for a bad `serve.yaml`. */
export async function scheduledWorkflows(
  workspace: Pick<Workspace, "workflows" | "files" | "root" | "observer">,
  config?: string,
): Promise<{ scheduled: Scheduled[]; problems: string[] }> {
  const file = readServeFile(workspace, config);
  const [scheduled, problems]: [Scheduled[], string[]] = [[], []];
  const observer = {
    level: "warning" as const,
    progress() {},
    log: ({ text }: { text: string }) => void problems.push(text),
  };
  const found = await allWorkflows({ ...workspace, observer });
  for (const { workflow } of found) {
    const { schedule } = triggerOf(workflow, file);
    const problem = schedule !== null && await cronProblem(schedule);
    if (problem) problems.push(`${workflow.name} is not scheduled, since in its override ${problem}`);
    else if (schedule) {
      scheduled.push({ workflowId: workflow.id, workflowName: workflow.name, cronExpression: schedule });
    }
  }
  for (const name of Object.keys(file.triggers ?? {})) {
    if (!found.some(({ workflow }) => workflow.name === name)) {
      problems.push(`There is a trigger override for ${name}, but no workflow of that name loads`);
    }
  }
  return { scheduled, problems };
}

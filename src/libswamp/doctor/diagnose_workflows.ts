import { basename } from "pathe";
import { explain } from "../../domain/common/errors.ts";
import { InvalidWorkflow } from "../../domain/workflows/read_workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

interface WorkflowVerdict {
  /** Absolute. */
  file: string;
  name: string | null;
  status: "pass" | "fail";
  error?: string;
  /** Why no other command will see it, sound as it is. */
  warning?: string;
}

export interface WorkflowDiagnosis {
  overallStatus: "pass" | "fail";
  workflows: WorkflowVerdict[];
  totalPassed: number;
  totalFailed: number;
}

/** Whether each workflow file has the right syntax and shape. What its steps refer to is not looked at. */
export async function diagnoseWorkflows(workspace: Pick<Workspace, "workflows">): Promise<WorkflowDiagnosis> {
  const { files, misnamed } = await workspace.workflows.scan();
  const workflows = files.map((loaded): WorkflowVerdict => {
    if ("workflow" in loaded) {
      const unread = misnamed.find(({ path }) => path === loaded.path);
      return {
        file: loaded.path,
        name: loaded.workflow.name,
        status: "pass",
        warning: unread && explain(unread.error),
      };
    }
    const name = loaded.error instanceof InvalidWorkflow ? loaded.name ?? null : basename(loaded.path, ".yaml");
    return { file: loaded.path, name, status: "fail", error: explain(loaded.error) };
  });
  const totalFailed = workflows.filter(({ status }) => status === "fail").length;
  const totalPassed = workflows.length - totalFailed;
  return { overallStatus: totalFailed ? "fail" : "pass", workflows, totalPassed, totalFailed };
}

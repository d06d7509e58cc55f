import { explain, formatPlace, type Place } from "../../domain/common/errors.ts";
import { compareText } from "../../domain/common/text.ts";
import { defined } from "../../domain/common/values.ts";
import { formatProblem } from "../../domain/schemas/json_schema.ts";
import { expressionFindings } from "../../domain/workflows/expression_findings.ts";
import { CHECKS, structuralFindings } from "../../domain/workflows/findings.ts";
import { InvalidWorkflow } from "../../domain/workflows/read_workflow.ts";
import type { BrokenWorkflow, StoredWorkflow } from "../../domain/workflows/workflow_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { placesIn, requireWorkflowFile, warnOfSkipped } from "./find_workflow.ts";
import { TaskChecker } from "./task_findings.ts";

/** A check that found nothing, or one finding with its place. */
export interface Validation extends Partial<Place> {
  name: string;
  passed: boolean;
  warning?: boolean;
  error?: string;
}

export interface WorkflowValidation {
  /** Absent for a file in which none can be read. */
  workflowId?: string;
  workflowName: string;
  validations: Validation[];
  totalWarnings: number;
  passed: boolean;
}

export interface WorkflowValidations {
  workflows: WorkflowValidation[];
  totalPassed: number;
  totalFailed: number;
  totalWarnings: number;
  passed: boolean;
}

/** Every finding, without running anything. A file that does not load fails with its reasons. */
export async function validateWorkflow(workspace: Workspace, nameOrId: string): Promise<WorkflowValidation> {
  return validateFile(workspace, await requireWorkflowFile(workspace, nameOrId), new TaskChecker(workspace));
}

/** An extension's file that does not load is not ours to mend, so it gets a warning and fails nothing. */
export async function validateAllWorkflows(workspace: Workspace): Promise<WorkflowValidations> {
  const scan = await workspace.workflows.scan();
  warnOfSkipped(workspace, { ...scan, broken: scan.broken.filter(({ readOnly }) => readOnly) });
  const checker = new TaskChecker(workspace);
  const workflows: WorkflowValidation[] = [];
  for (const file of [...scan.found, ...scan.broken.filter(({ readOnly }) => !readOnly)]) {
    workflows.push(await validateFile(workspace, file, checker));
  }
  const totalPassed = workflows.filter(({ passed }) => passed).length;
  return {
    workflows: workflows.sort((a, b) => compareText(a.workflowName, b.workflowName)),
    totalPassed,
    totalFailed: workflows.length - totalPassed,
    totalWarnings: workflows.reduce((sum, { totalWarnings }) => sum + totalWarnings, 0),
    passed: totalPassed === workflows.length,
  };
}

async function validateFile(
  workspace: Workspace,
  file: StoredWorkflow | BrokenWorkflow,
  checker: TaskChecker,
): Promise<WorkflowValidation> {
  const { id, name = file.path } = "workflow" in file ? file.workflow : file;
  const validations = await ("workflow" in file ? checks(workspace, file, checker) : reasons(workspace, file));
  return defined({
    workflowId: id,
    workflowName: name,
    validations,
    totalWarnings: validations.filter(({ warning }) => warning).length,
    passed: validations.every(({ passed }) => passed),
  });
}

async function checks(workspace: Workspace, file: StoredWorkflow, checker: TaskChecker): Promise<Validation[]> {
  const findings = [
    ...structuralFindings(file.workflow),
    ...await expressionFindings(file.workflow),
    ...await checker.findings(file.workflow),
  ];
  const locate = findings.length ? await placesIn(workspace, file) : undefined;
  const byCheck = Object.groupBy(findings, ({ check }): string => check);
  return Object.entries(CHECKS).flatMap(([check, name]): Validation[] =>
    byCheck[check]?.map(({ warning, message, path }) =>
      defined({ name, passed: Boolean(warning), warning, error: message, ...locate?.(path) })
    ) ?? [{ name, passed: true }]
  );
}

async function reasons(workspace: Workspace, file: BrokenWorkflow): Promise<Validation[]> {
  const { error } = file;
  const failed = { name: CHECKS.format, passed: false };
  if (!(error instanceof InvalidWorkflow)) {
    return [{ ...failed, error: explain(error), line: 1, column: 1, ...defined(error.place ?? {}) }];
  }
  const locate = await placesIn(workspace, file);
  return error.problems.map((problem) => {
    const place = locate(problem.path);
    return { ...failed, error: `${formatPlace(place)}: ${formatProblem(problem)}`, ...place };
  });
}

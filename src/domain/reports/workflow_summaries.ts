import { shellWord } from "../common/text.ts";
import { inlineCode, paragraphs, plain, table } from "./markdown.ts";
import type { Report, StepExecution, WorkflowReportContext } from "./report.ts";

function retrievalCommands({ modelName, dataHandles }: StepExecution): string[] {
  return dataHandles.map(({ name }) => `swamp data get ${shellWord(modelName)} ${shellWord(name)}`);
}

function failedSteps({ stepExecutions }: WorkflowReportContext): StepExecution[] {
  return stepExecutions.filter(({ status }) => status === "failed");
}

function stepTable(steps: StepExecution[]): string {
  return table(
    ["Job", "Step", "Model", "Method", "Status", "To read its data"],
    steps.map((step) => [
      ...[step.jobName, step.stepName, step.modelName, step.methodName, step.status].map(plain),
      retrievalCommands(step).map(inlineCode).join(", "),
    ]),
  );
}

export const workflowSummary: Report<WorkflowReportContext> = {
  name: "@swamp/workflow-summary",
  description: "How each step of a workflow run ended and what it wrote",
  scope: "workflow",
  labels: ["summary"],
  execute(context) {
    const { workflowStatus: status, workflowId, workflowRunId, workflowName, stepExecutions: steps } = context;
    const failed = failedSteps(context);
    const succeeded = steps.length - failed.length;
    const common = (step: StepExecution) => {
      const { jobName, stepName, modelName, methodName } = step;
      return { jobName, stepName, modelName, methodName, retrievalCommands: retrievalCommands(step) };
    };
    return {
      markdown: paragraphs(
        `# ${plain(workflowName)} ${status}`,
        `Run ${workflowRunId}: ${succeeded} of ${steps.length} method steps succeeded, ${failed.length} failed.`,
        stepTable(steps),
      ),
      json: {
        status,
        workflowId,
        workflowRunId,
        workflowName,
        totalSteps: steps.length,
        succeeded,
        failed: failed.length,
        skipped: 0,
        failures: failed.map(common),
        steps: steps.map((step) => ({ ...common(step), modelType: step.modelType, status: step.status })),
      },
    };
  },
};

export const verificationAttestation: Report<WorkflowReportContext> = {
  name: "@swamp/verification-attestation",
  description: "Whether every step of a workflow run passed, for a given commit",
  scope: "workflow",
  labels: ["verification", "attestation"],
  execute(context) {
    const { workflowRunId, workflowId, workflowName, stepExecutions: steps, inputs } = context;
    const subject = { commit: String(inputs.commit ?? "unknown"), branch: String(inputs.branch ?? "unknown") };
    const failed = failedSteps(context);
    const failures = failed.filter(({ dataHandles }) => dataHandles.length)
      .map((step) => ({ job: step.jobName, step: step.stepName, retrievalCommands: retrievalCommands(step) }));
    const gate = {
      allPassed: !failed.length && context.workflowStatus === "succeeded",
      stepsCompleted: steps.length - failed.length,
      stepsTotal: steps.length,
      stepsSkipped: 0,
      stepsFailed: failed.length,
    };
    return {
      markdown: paragraphs(
        `# ${plain(workflowName)}: verification ${gate.allPassed ? "passed" : "failed"}`,
        `Commit ${inlineCode(subject.commit)} on ${inlineCode(subject.branch)}: ` +
          `${gate.stepsCompleted} of ${gate.stepsTotal} method steps passed in run ${workflowRunId}.`,
        stepTable(steps),
      ),
      json: {
        version: "1",
        type: "verification-attestation",
        workflowRunId,
        workflowId,
        workflowName,
        subject,
        steps: steps.map((step) => ({
          job: step.jobName,
          step: step.stepName,
          model: step.modelType,
          method: step.methodName,
          status: step.status,
          retrievalCommands: step.status === "failed" ? retrievalCommands(step) : undefined,
        })),
        failures: failures.length ? failures : undefined,
        gate,
      },
    };
  },
};

import { join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { formatSize } from "../../domain/common/text.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import type { StepRun } from "../../domain/workflows/run.ts";
import type { StoredRun } from "../../domain/workflows/run_store.ts";
import { requireBoardRun, workflowOfRun } from "../../libswamp/history/review_run.ts";
import { gateForms, resumeForm } from "./actions.ts";
import { logExcerpt, logLines, readLines, reportsOf } from "./contents.ts";
// deno-fmt-ignore
import {
  address, block, brief, clipped, empty, facts, h, interval, link, type Page, paged, param, type Part, section, state,
  stepLabel, table, took, type Visit, when,
} from "./pieces.ts";
import { framed } from "./run_pages.ts";

/** A record may have come from anywhere, and is not to name any file that it likes. */
const METHOD_LOG = /^\.swamp\/outputs\/(?!.*\.\.\/).*\.log$/;
const SEARCHED_BYTES = 1 << 20;
const MOST_LINES = 1000;

export async function stepPage(visit: Visit): Promise<Page> {
  const { workspace, url } = visit;
  const stored = requireBoardRun(visit.board, visit.params.run);
  const { run } = stored;
  const [job, name] = [param(url, "job"), param(url, "step")];
  const step = run.jobs.find(({ jobName }) => jobName === job)?.steps.find(({ stepName }) => stepName === name);
  if (!step) throw new SwampError("not_found", `This run has no step "${name ?? ""}" in a job "${job ?? ""}"`);
  const workflow = await workflowOfRun(workspace, run);
  const declared = workflow?.jobs.find(({ name }) => name === job)?.steps
    .find(({ name }) => name === (step.elementOf ?? step.stepName));
  const { output, approvalDecision: decision, assertResult, guard, dataArtifacts = [] } = step;
  const called = output?.type === "model_method" ? output : undefined;
  const task = declared?.task.type === "model_method" ? declared.task : undefined;
  const model: ModelRef | undefined = called?.modelType && called.modelId
    ? { type: called.modelType, id: called.modelId }
    : called && workspace.definitions.find(called.model)?.definition;

  const forms = gateForms(run, workflow, { only: step });
  // Who approves a run wants to know what its next steps will call.
  const target = task?.modelIdOrName ?? task?.modelName;
  const planned = task && h`${target} / ${task.methodName}`;
  const about = facts([
    ["State", state(step.status, stepLabel(step))],
    ["Job", job],
    ["Started", when(step.startedAt)],
    ["Time", took(step)],
    ["Tries", step.attempts?.toString()],
    ["Method", called ? [link(address(["models", called.model]), called.model), ` / ${called.method}`] : planned],
    ["Workflow", !output && declared?.task.type === "workflow" && declared.task.workflowIdOrName],
    ["Nested run", output?.type === "workflow" && link(address(["runs", output.runId]), output.workflow)],
    ["Guard", guard && h`<code>${guard.expression}</code> gave <code>${brief(guard.result)}</code>`],
    ["Assertion", assertResult && h`<code>${assertResult.expr}</code> (${assertResult.severity})`],
    ["Question", !forms.length && step.approvalPrompt],
    [
      decision?.approved ? "Approved by" : "Rejected by",
      decision && [decision.decidedBy, ", ", when(decision.decidedAt)],
    ],
    ["Reason", decision?.reason],
  ]);
  const again = run.status === "failed" && declared && resumeForm(run, "Run again from this step", declared.name);
  const items = dataArtifacts.filter(({ tags }) => tags?.type !== "report");
  const data = model && items.length > 0 && paged(url, items, (some) =>
    table(
      ["Name|fill", "Version|number", "Type|minor", "Size|number"],
      some.map(({ name, version }) => {
        const found = workspace.data.metadata(model, name, version);
        const href = address(["models", model.id, "data", name], { version });
        return [
          found ? link(href, name) : name,
          `${version}`,
          found?.contentType,
          found ? formatSize(found.size ?? 0) : "deleted",
        ];
      }),
    ));
  const reports = model ? await reportsOf(workspace, model, dataArtifacts) : [];
  // The other implementation's record of a step may lack its output.
  const logged = called?.model ?? (target && step.startedAt && workspace.definitions.find(target)?.definition.name);
  const log = logged && (logOf(visit, stored, step, logged) ?? empty("This step has logged nothing on this machine."));
  return framed(visit, run, "step", [
    h`<section id="step"><header><h2>${step.stepName}</h2>${again}</header>${
      declared?.description && h`<p>${declared.description}</p>`
    }${about}</section>`,
    forms,
    step.error && section("Error", block(clipped(step.error, 20_000), "problem")),
    log && section("Log", log),
    data && section("Data", data),
    reports.length > 0 && section("Reports", reports),
  ]);
}

/** Its method's own log. Until the record names that, the lines of the run's log with the step's time and model. */
function logOf({ workspace, url }: Visit, stored: StoredRun, step: StepRun, name: string): Part {
  const own = step.output?.type === "model_method" && step.output.logFile;
  if (own && METHOD_LOG.test(own)) return logExcerpt(join(workspace.root, own), url, false);
  const [start, end] = interval(step) ?? [];
  if (!start || !end) return undefined;
  const lines = (readLines(workspace.runs.logOf(stored), -SEARCHED_BYTES, SEARCHED_BYTES)?.text ?? "").split("\n")
    .filter((line) => {
      const time = Date.parse(line.slice(0, line.indexOf(" ")));
      return time >= start && time <= end && line.includes(`·run·${name}·`);
    });
  return lines.length ? logLines(clipped(lines.slice(-MOST_LINES).join("\n"), 100_000), false, true) : undefined;
}

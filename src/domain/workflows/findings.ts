// What can be found wrong with a workflow by looking at it alone.
import { didYouMean } from "../common/suggest.ts";
import type { Path } from "../common/values.ts";
import type { Problem } from "../schemas/json_schema.ts";
import { levelsOf, type Member } from "./levels.ts";
import type { Condition, Job, Step, Workflow } from "./workflow.ts";

/** The checks of `validate`, in the order of its report. */
export const CHECKS = {
  format: "File format",
  names: "Unique names",
  dependencies: "Known dependencies",
  cycles: "No cycles",
  conditions: "Conditions that can hold",
  assertions: "Assertions",
  expressions: "Expressions",
  targets: "Models and methods",
  inputs: "Step inputs",
} as const;

export interface Finding extends Problem {
  check: keyof typeof CHECKS;
  warning?: boolean;
}

export interface PlacedStep {
  step: Step;
  job: Job;
  path: Path;
  /** For a message: `Step "pack" of job "build"`. */
  label: string;
}

export function stepsOf({ jobs }: Workflow): PlacedStep[] {
  return jobs.flatMap((job, j) =>
    job.steps.map((step, s) => ({
      step,
      job,
      path: ["jobs", j, "steps", s],
      label: `Step "${step.name}" of job "${job.name}"`,
    }))
  );
}

/** A job or a step as a member of its graph. */
export function asMember({ name, weight, dependsOn }: Job | Step): Member {
  return { name, weight, after: dependsOn.map((entry) => "job" in entry ? entry.job : entry.step) };
}

export function structuralFindings(workflow: Workflow): Finding[] {
  return [
    ...graphFindings(workflow.jobs.map(asMember), ["jobs"], "job", ""),
    ...workflow.jobs.flatMap((job, j) => [
      ...graphFindings(job.steps.map(asMember), ["jobs", j, "steps"], "step", ` of job "${job.name}"`),
      ...futileConditions(job, ["jobs", j, "steps"]),
    ]),
    ...stepsOf(workflow).flatMap(({ step: { task, timeout }, path, label }): Finding[] => {
      if (task.type === "manual_approval" && timeout !== undefined) {
        const message = `${label}: a step's timeout does not hold for a gate. Give it in the task, in seconds`;
        return [{ check: "conditions", warning: true, path: [...path, "timeout"], message }];
      }
      if (task.type !== "assert" || !task.expr.trimStart().startsWith("${{")) return [];
      const message = `${label}: expr is bare CEL, so remove the \${{ }} around it`;
      return [{ check: "assertions", path: [...path, "task", "expr"], message }];
    }),
  ];
}

function graphFindings(members: Member[], list: Path, kind: "job" | "step", owner: string): Finding[] {
  const names = members.map(({ name }) => name);
  const first = new Map(names.map((name, index) => [name, index] as const).reverse());
  const found: Finding[] = [];
  members.forEach(({ name, after }, index) => {
    if (first.get(name) !== index) {
      const message = `Duplicate ${kind} name: an earlier ${kind}${owner} is called "${name}" too`;
      found.push({ check: "names", path: [...list, index, "name"], message });
    }
    after.forEach((other, entry) => {
      if (first.has(other)) return;
      const closest = didYouMean(other, names.filter((known) => known !== name), true);
      const message = `The ${kind} "${name}"${owner} depends on the unknown ${kind} "${other}". ${closest}`.trimEnd();
      found.push({ check: "dependencies", path: [...list, index, "dependsOn", entry, kind], message });
    });
  });
  for (const cycle of cyclesOf(members.filter(({ name }, index) => first.get(name) === index))) {
    const index = first.get(cycle[0]) ?? 0;
    const path = [...list, index, "dependsOn", members[index].after.indexOf(cycle[1]), kind];
    found.push({ check: "cycles", path, message: `The ${kind}s${owner} form a cycle: ${cycle.join(" -> ")}` });
  }
  return found;
}

/** Cycles that share no member. */
function* cyclesOf(members: Member[]): Generator<string[]> {
  for (let { cycle } = levelsOf(members); cycle; { cycle } = levelsOf(members)) {
    yield cycle;
    const reported = new Set(cycle);
    members = members.filter(({ name }) => !reported.has(name));
  }
}

/** A failure that is not allowed ends the job, so no later step of it ever sees one. */
function futileConditions({ name: job, steps }: Job, list: Path): Finding[] {
  const strict = new Set(steps.filter(({ allowFailure }) => !allowFailure).map(({ name }) => name));
  return steps.flatMap(({ name, dependsOn }, index) =>
    dependsOn.flatMap(({ step, condition }, entry): Finding[] => {
      if (!strict.has(step) || !asksForFailure(condition)) return [];
      const message = `Step "${name}" of job "${job}": the condition failed can never hold, as a failure of ` +
        `"${step}" ends the job. Give "${step}" allowFailure: true, or handle it in another job`;
      return [{ check: "conditions", warning: true, path: [...list, index, "dependsOn", entry, "condition"], message }];
    })
  );
}

function asksForFailure(condition: Condition): boolean {
  if ("conditions" in condition) return condition.conditions.some(asksForFailure);
  return condition.type === "not" ? asksForFailure(condition.condition) : condition.type === "failed";
}

// What is evaluated once, before a run exists; and what is left for each step.
import { SwampError } from "../../domain/common/errors.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { type Fields, formatPath, mapValues, type Path, valueAt } from "../../domain/common/values.ts";
import { evaluateAll, expressionsIn, isRunTime, referencesIn, type Scope } from "../../domain/expressions/evaluate.ts";
import type { Reference } from "../../domain/expressions/references.ts";
import {
  type Inert,
  interpolated,
  markInert,
  openings,
  slotsOf,
  type Templated,
} from "../../domain/expressions/template.ts";
import { defaultsOf, inputsSchema } from "../../domain/models/inputs.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { scopeOf } from "../expressions/scope.ts";

/** A run's inputs as `{ inputs }`, so that their marks have the paths that expressions use. */
export interface WorkflowInputs extends Templated<{ inputs: Fields }> {
  /** For an expression that was left in a nested run's inputs: the variables of the step where it was written. */
  scopeFor?(source: string): Scope | undefined;
}

export interface Failure {
  path: Path;
  message: string;
  hint: string;
}

const KNOWN_ONLY_IN_A_RUN = ["self", "run", "workflowRunId", "data", "file", "workers", "webhook", "_model"];

export function waitsForStep(references: Reference[]): boolean {
  return references.some(({ path: [root, , part] }) =>
    KNOWN_ONLY_IN_A_RUN.includes(root) || (root === "model" && part !== "input" && part !== "definition")
  );
}

/** Whether a path from a task on leads into its `inputs` or `globalArgs`. */
export function isInMapping(path: Path): boolean {
  return path.length > 1 && (path[0] === "inputs" || path[0] === "globalArgs");
}

/** The same for a path from the top of a workflow. */
export function isArgument(path: Path): boolean {
  return path[4] === "task" && isInMapping(path.slice(5));
}

/** Of the expressions in what a user gives, only those on `env` and `vault` count; and of those, what `counts` lets. */
export async function givenInputs(
  inputs: Fields,
  counts: (name: string, source: string) => boolean = () => true,
): Promise<WorkflowInputs> {
  const inertUnless = (holds: (name: string, source: string) => boolean): Inert =>
    markInert({ inputs }, (text, [, name]) => {
      const live = slotsOf(text).filter(({ source }) => holds(String(name), source));
      return openings(text).filter((offset) => !live.some(({ start }) => start === offset));
    });
  const bySource = Map.groupBy(await referencesIn({ inputs }, inertUnless(counts)), ({ source }) => source);
  const inert = inertUnless((name, source) => counts(name, source) && isRunTime(bySource.get(source) ?? []));
  return { value: { inputs }, inert };
}

/** What a trigger gives may be anybody's text, so an expression counts only in the input where it is `written`. */
export function firedInputs(workflow: Workflow, inputs: Fields, written: Fields): Promise<WorkflowInputs> {
  const known = expressionsIn({ ...defaultsOf(workflow.inputs), ...written });
  return givenInputs(inputs, (name, source) => known.some((slot) => slot.path[0] === name && slot.source === source));
}

/** An expression that fails stays as written, and is among the failures. One that reads a `secret` input just stays. */
export async function firstPass(
  workspace: Workspace,
  workflow: Workflow,
  { value: { inputs }, inert }: WorkflowInputs,
  secret: string[] = [],
): Promise<Templated<Workflow> & { failures: Failure[] }> {
  const skips = (path: Path): boolean => {
    const [top, job, , , key, inner] = path;
    if (top !== "jobs") return ["id", "name", "inputs", "trigger"].includes(String(top));
    // The name of a step with `forEach` waits for its elements, and so must each mention of it.
    if (key === "name" || key === "dependsOn") {
      const name = valueAt(workflow, path);
      return workflow.jobs[Number(job)].steps.some((other) => other.forEach && other.name === name);
    }
    return key === "guard" || key === "forEach" || (key === "task" && inner === "expr");
  };
  const scope = scopeOf(workspace, undefined, { inputs, inert });
  const pass = await evaluateAll({ value: workflow, inert: {} }, "definition", scope, {
    skips,
    isArgument,
    withholds: (references) =>
      waitsForStep(references) ||
      references.some(({ path: [root, key] }) => root === "inputs" && secret.some((name) => name === (key ?? name))),
  });
  const declared = Object.keys(inputsSchema(workflow.inputs).properties);
  const failures = (pass.failures.size ? expressionsIn(workflow) : []).flatMap(({ source, path }) => {
    const reason = !skips(path) && pass.failures.get(source);
    return reason
      ? { path, message: `Cannot evaluate \${{ ${source} }}: ${reason}`, hint: hintFor(source, reason, declared) }
      : [];
  });
  return { value: withTextNames(pass.value), inert: pass.inert, failures };
}

function hintFor(source: string, reason: string, declared: string[]): string {
  const key = /^No such key: (\S+)/.exec(reason)?.[1];
  if (!key || !source.includes("inputs")) return "Correct it with swamp workflow edit.";
  const suggestion = declared.includes(key) ? "" : didYouMean(key, declared);
  return `${suggestion}Give it as --input ${key}=VALUE, give it a default, or test for it with has(inputs.${key}).`;
}

/** A name that is one expression may have come out as a number. */
function withTextNames(workflow: Workflow): Workflow {
  const named = <T extends { name: string }>(member: T): T => ({ ...member, name: interpolated(member.name) });
  const jobs = workflow.jobs.map((job) => ({ ...named(job), steps: job.steps.map(named) }));
  return { ...workflow, tags: mapValues(workflow.tags, interpolated), jobs };
}

/** @throws SwampError unless the value is a mapping. */
export function mappingAt(task: object, key: string): Fields | undefined {
  const value = valueAt(task, [key]) ?? undefined;
  if (value === undefined || (typeof value === "object" && !Array.isArray(value))) return value as Fields | undefined;
  throw new SwampError(
    "validation_failed",
    `${formatPath(["task", key])} must be a mapping, but is ${JSON.stringify(value)}`,
  );
}

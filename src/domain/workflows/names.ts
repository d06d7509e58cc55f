import { SwampError } from "../common/errors.ts";
import { SCOPED_NAME } from "../models/definition.ts";
import type { Workflow } from "./workflow.ts";

const PLAIN_NAME = /^[a-z0-9][a-z0-9-]{0,63}$/;

export function assertNewWorkflowName(name: string): void {
  if (PLAIN_NAME.test(name) || SCOPED_NAME.test(name)) return;
  const suggestion = name.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "").slice(0, 64);
  throw new SwampError(
    "validation_failed",
    `Invalid workflow name "${name}": use at most 64 lower-case letters, digits and "-", starting with a letter ` +
      `or a digit, or a scoped name such as @team/name`,
    { hint: suggestion && `For example: ${suggestion}` },
  );
}

/** The name of a workflow's file, and of its evaluated copy. */
export function workflowFile({ name, id }: Pick<Workflow, "name" | "id">): string {
  return `workflow-${PLAIN_NAME.test(name) ? name : id}.yaml`;
}

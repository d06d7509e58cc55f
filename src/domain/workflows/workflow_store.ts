import type { SwampError } from "../common/errors.ts";
import type { Templated } from "../expressions/template.ts";
import type { Workflow } from "./workflow.ts";

export interface StoredWorkflow {
  workflow: Workflow;
  /** Absolute. */
  path: string;
  /** It is an extension's. */
  readOnly: boolean;
}

/** A file that does not load, with what can be made out of it. */
export interface BrokenWorkflow {
  path: string;
  readOnly: boolean;
  name?: string;
  id?: string;
  error: SwampError;
}

/** The workflows of a repository and of its extensions. */
export interface WorkflowStore {
  /** In order of priority, without those that an earlier one of the same name hides. It warns about nothing. */
  scan(): Promise<{ found: StoredWorkflow[]; broken: BrokenWorkflow[] }>;
  /** Gives the copy's absolute path. */
  saveEvaluated(copy: Templated<Workflow>): string;
  loadEvaluated(workflow: Workflow): Templated<Workflow> | undefined;
}

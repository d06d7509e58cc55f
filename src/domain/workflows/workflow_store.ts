import type { SwampError } from "../common/errors.ts";
import type { Fields } from "../common/values.ts";
import type { Templated } from "../expressions/template.ts";
import type { Workflow } from "./workflow.ts";

export interface WorkflowFile {
  /** Absolute. */
  path: string;
  /** It is an extension's. */
  readOnly: boolean;
}

export interface StoredWorkflow extends WorkflowFile {
  workflow: Workflow;
}

/** A file that does not load, with what can be made out of it. */
export interface BrokenWorkflow extends WorkflowFile {
  name?: string;
  id?: string;
  error: SwampError;
}

/** A workflow after its first pass. */
export interface WorkflowCopy extends Templated<Workflow> {
  /** Those that its remaining expressions read. Their marks are among the workflow's. */
  inputs?: Fields;
}

export interface WorkflowScan {
  /** In order of priority. */
  found: StoredWorkflow[];
  /** Those whose name an earlier one has. */
  hidden: StoredWorkflow[];
  broken: BrokenWorkflow[];
  /** YAML files in `workflows/` that are not read, because of what they are called. */
  misnamed: BrokenWorkflow[];
  /** Every `*.yaml` file, loaded whatever it is called: place by place, and in order of path. */
  files: (StoredWorkflow | BrokenWorkflow)[];
}

/** The workflows of a repository and of its extensions. It warns about no file. */
export interface WorkflowStore {
  scan(): Promise<WorkflowScan>;
  /** The workflow that `scan` finds under this name, without parsing the files that cannot hold it. */
  named(name: string): Promise<StoredWorkflow | undefined>;
  /** Saves the text as a new file in `workflows/`. @throws SwampError if that file exists. */
  create(workflow: Workflow, text: string): StoredWorkflow;
  /** Replaces the text of one of the repository's own. If its name changes, so does that of the file. */
  replace(old: { path: string; name?: string }, workflow: Workflow, text: string): StoredWorkflow;
  /** Removes the file and the evaluated copy. */
  remove(stored: StoredWorkflow): void;
  /** Gives the copy's absolute path. */
  saveEvaluated(copy: WorkflowCopy): string;
  loadEvaluated(workflow: Workflow): WorkflowCopy | undefined;
}

import type { JobRunner } from "../domain/drivers/drivers.ts";
import type { FileWriter } from "../domain/files/file_system.ts";
import type { Redactor } from "../domain/vaults/redactor.ts";
import { siteAt } from "../infrastructure/drivers/deno_child.ts";
import { LocalJobRunner } from "../infrastructure/drivers/job_runner.ts";

/** Runs jobs from this folder, which need not be a repository. The writer reaches `.swamp/` in it, for a cache. */
export function openJobRunner(root: string, writer: FileWriter, redactor: Redactor): JobRunner {
  return new LocalJobRunner(siteAt(root, writer), redactor);
}

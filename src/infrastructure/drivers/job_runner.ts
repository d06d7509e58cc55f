import { join } from "pathe";
import { jsonOrUndefined } from "../../domain/common/values.ts";
import type { DockerConfig } from "../../domain/drivers/config.ts";
import type { PendingOutput } from "../../domain/drivers/driver.ts";
import type { JobPlace, JobRunner, Say } from "../../domain/drivers/drivers.ts";
import { type Job, outputsOf, traceVariables } from "../../domain/drivers/job.ts";
import { LONGEST_WHOLE_LINE, type ShellCommand, type ShellOutcome } from "../../domain/processes/processes.ts";
import type { Redactor } from "../../domain/vaults/redactor.ts";
import { Child, failed, type Limits, type Started } from "./child.ts";
import { startContainer } from "./container.ts";
import { type Site, startDeno } from "./deno_child.ts";
import { withJobFolder } from "./job_folder.ts";

/** Runs jobs on this machine. It needs no repository: `site.root` may be any folder. */
export class LocalJobRunner implements JobRunner {
  constructor(private readonly site: Site, private readonly redactor: Redactor) {}

  run(job: Job, place: JobPlace, signal: AbortSignal, say: Say): Promise<PendingOutput[]> {
    return withJobFolder(job, async (folder) => {
      signal.throwIfAborted();
      // A line of stdout is output once another follows it. The last is the result.
      let last: string | undefined;
      const child = new Child(this.#start(job, place, folder), (stream, line) => {
        if (stream === "stderr") return say("info", line);
        if (!line.trim()) return;
        if (last !== undefined) say("info", last);
        last = line;
      });
      const { timeout } = place.driver === "raw" ? {} : place.config;
      const limits = { timeout, signal, memory: place.driver === "sandbox" ? place.config.memory : undefined };
      const status = await toEnd(child, limits);
      if (!status.success) {
        throw child.failure(place.driver === "docker" ? "The container" : "The method", status, limits);
      }
      const result = jsonOrUndefined(last ?? "");
      if (result !== undefined) return outputsOf(result);
      throw failed("The runner ended without a result on stdout", "See that the method does not end the process.");
    });
  }

  async inContainer(
    config: DockerConfig,
    command: ShellCommand,
    traceHeaders?: Job["traceHeaders"],
  ): Promise<ShellOutcome> {
    const { script, cwd: workingDir, env, timeoutMs, signal, onLine } = command;
    signal.throwIfAborted();
    const run = {
      env,
      workingDir,
      traceHeaders,
      tail: [config.image, "sh", "-c", script],
      holdsSecret: this.#holdsSecret,
    };
    const timeout = config.timeout && timeoutMs ? Math.min(config.timeout, timeoutMs) : config.timeout ?? timeoutMs;
    const child = new Child(startContainer(config, run, this.site.root), onLine, LONGEST_WHOLE_LINE);
    const status = await toEnd(child, { timeout, signal });
    return { exitCode: status.code, reason: status.signal ? `it was ended by ${status.signal}` : undefined };
  }

  /** Passing a variable by name costs nothing, so a doubt is enough there. A script's secret has a variable of its own. */
  readonly #holdsSecret = (text: string, variable?: string): boolean =>
    variable === undefined
      ? this.redactor.text(text) !== text
      : variable.startsWith("__SWAMP_VAULT_") || this.redactor.betrays(text);

  #start({ traceHeaders }: Job, place: JobPlace, folder: string): Started {
    if (place.driver === "docker") {
      const { config } = place;
      const image = config.bundleImage ?? config.image;
      const tail = ["-v", `${folder}:/swamp:ro`, image, "deno", "run", "--allow-all", "/swamp/runner.js"];
      return startContainer(config, { tail, traceHeaders, holdsSecret: this.#holdsSecret }, this.site.root);
    }
    return startDeno(this.site, {
      script: join(folder, "runner.js"),
      config: place.driver === "sandbox" ? place.config : undefined,
      readable: [folder],
      isTemporary: true,
      env: traceVariables(traceHeaders),
      stdin: "null",
    });
  }
}

/** Rejects if the child had to be stopped. */
async function toEnd(child: Child, limits: Limits): Promise<Deno.CommandStatus> {
  const disarm = child.watch(limits);
  const status = await child.ended.finally(disarm);
  // Ctrl-C reaches a container program too, and may end it before we hear of it.
  if (status.signal || child.stopped) await child.started.stop();
  if (child.stopped) throw child.stopped.reason;
  return status;
}

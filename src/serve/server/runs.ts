import { explain, SwampError } from "../../domain/common/errors.ts";
import type { LogLevel, Observer } from "../../domain/common/log.ts";
import type { WorkflowEvent } from "../../domain/workflows/events.ts";
import type { WorkflowRun } from "../../domain/workflows/run.ts";
import { derivedOf } from "../../domain/workflows/run_record.ts";
import type { Isolate, RunWork } from "./site.ts";

/** The runs that a server has under way. */
export class Runs {
  readonly #instanceId = crypto.randomUUID();
  readonly #going = new Map<Promise<void>, { workflowId?: string }>();

  constructor(private readonly isolate: Isolate, private readonly observer: Observer) {}

  has(workflowId: string): boolean {
    return this.#going.values().some((going) => going.workflowId === workflowId);
  }

  /** Resolves when the run has ended or been suspended, and logs how. Rejects only if it did not begin. */
  carry(
    work: RunWork,
    { workflowId, onBegun }: { workflowId?: string; onBegun?(run: WorkflowRun): void } = {},
  ): Promise<void> {
    const going = { workflowId };
    const ended: Promise<void> = this.isolate(async (workspace, signal) => {
      const say = (level: LogLevel, { workflowName, id }: WorkflowRun, text: string): void =>
        workspace.observer.log({ level, category: ["swamp", "serve"], text: `${workflowName} ${id} ${text}` });
      let begun: WorkflowRun | undefined;
      const onEvent = (event: WorkflowEvent): void => {
        if (event.kind === "log") workspace.observer.log(event.entry);
        if (event.kind !== "run" || begun) return;
        begun = event.run;
        going.workflowId = begun.workflowId;
        say("info", begun, `is running (${begun.triggerSource ?? "nested"})`);
        onBegun?.(begun);
      };
      try {
        const { run } = await work(workspace, { signal, onEvent, instanceId: this.#instanceId });
        const { failedStep, failureReason } = derivedOf(run);
        if (run.status !== "failed") say("info", run, run.status);
        else say("warning", run, failedStep ? `failed at ${failedStep}: ${failureReason}` : "failed");
      } catch (error) {
        if (begun) return say("error", begun, `broke off: ${explain(error)}`);
        // Only this workspace knows which secrets the message may hold.
        if (error instanceof SwampError) error.message = workspace.redactor.text(error.message);
        throw error;
      }
    }).finally(() => this.#going.delete(ended));
    this.#going.set(ended, going);
    return ended;
  }

  /** As `carry`, where nobody waits to hear why the run did not begin. */
  fire(what: string, work: RunWork, workflowId?: string): Promise<void> {
    return this.carry(work, { workflowId }).catch((error) =>
      this.observer.log({
        level: "error",
        category: ["swamp", "serve"],
        text: `${what} began no run: ${explain(error)}`,
      })
    );
  }

  async settled(): Promise<void> {
    while (this.#going.size) await Promise.allSettled(this.#going.keys());
  }
}

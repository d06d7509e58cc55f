import { Cron } from "croner";
import { explain } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { compareText } from "../../domain/common/text.ts";
import { sleep } from "../../domain/common/timers.ts";
import type { Scheduled } from "../../libswamp/triggers/scheduled.ts";
import type { Schedule } from "./site.ts";

const RELOAD_EVERY_MS = 1000;

export interface SchedulerPorts {
  observer: Observer;
  /** What the files say now, and what is wrong with them. */
  read(): Promise<{ scheduled: Scheduled[]; problems: string[] }>;
  isRunning(workflowId: string): boolean;
  fire(scheduled: Scheduled): void;
}

/** Keeps a timer for each scheduled workflow, in step with the files. */
export class Scheduler {
  readonly #timers = new Map<string, { scheduled: Scheduled; cron: Cron }>();
  #problems: string[] = [];

  constructor(private readonly ports: SchedulerPorts) {}

  list(): Schedule[] {
    return Array.from(this.#timers.values(), ({ scheduled, cron }) => ({
      ...scheduled,
      nextRun: cron.nextRun()?.toISOString() ?? null,
      running: this.ports.isRunning(scheduled.workflowId),
    })).sort((a, b) => compareText(a.nextRun ?? "never", b.nextRun ?? "never"));
  }

  /** Resolves once the timers are set. Looking, unlike watching, also follows a folder that a checkout has replaced. */
  async start(stopping: AbortSignal): Promise<void> {
    stopping.addEventListener("abort", () => this.#set([], false));
    const reload = async (announce: boolean): Promise<void> => {
      const { scheduled, problems } = await this.ports.read()
        .catch((error) => ({ scheduled: undefined, problems: [`The schedules stay as they were: ${explain(error)}`] }));
      for (const problem of problems) if (!this.#problems.includes(problem)) warn(this.ports.observer, problem);
      this.#problems = problems;
      if (scheduled && !stopping.aborted) this.#set(scheduled, announce);
    };
    await reload(false);
    void (async () => {
      while (await sleep(RELOAD_EVERY_MS, stopping), !stopping.aborted) await reload(true);
    })();
  }

  #set(all: Scheduled[], announce: boolean): void {
    const { observer, isRunning, fire } = this.ports;
    const say = (text: string): void => observer.log({ level: "info", category: ["swamp", "serve"], text });
    const wanted = new Map(all.map((scheduled) => [JSON.stringify(scheduled), scheduled]));
    for (const [key, { scheduled, cron }] of this.#timers) {
      if (wanted.delete(key)) continue;
      cron.stop();
      this.#timers.delete(key);
      if (announce) say(`${scheduled.workflowName} is no longer scheduled for ${scheduled.cronExpression}`);
    }
    for (const [key, scheduled] of wanted) {
      const cron = new Cron(scheduled.cronExpression, () => {
        if (!isRunning(scheduled.workflowId)) fire(scheduled);
        else say(`${scheduled.workflowName} is still running, so this tick is dropped`);
      });
      this.#timers.set(key, { scheduled, cron });
      if (announce) say(`${scheduled.workflowName} is scheduled for ${scheduled.cronExpression}`);
    }
  }
}

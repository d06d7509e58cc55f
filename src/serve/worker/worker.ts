// A worker: runs what hosts send by the queue driver.
import { explain, SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { count } from "../../domain/common/text.ts";
import type { JobPlace } from "../../domain/drivers/drivers.ts";
import { traceVariables } from "../../domain/drivers/job.ts";
import type { Fulfil, WorkerCard } from "../../domain/drivers/queue.ts";
import { SHELL_TYPE } from "../../domain/models/shell.ts";
import { Redactor } from "../../domain/vaults/redactor.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { openJobRunner } from "../../wiring/jobs.ts";
import { openInbox } from "../../wiring/queue.ts";

/** Gives the way to stop it, which resolves once the steps that it has are over. */
export async function startWorker(host: Host, card: WorkerCard, place: JobPlace): Promise<() => Promise<void>> {
  const { observer } = host;
  const fulfil = fulfilAt(host, place);
  const say = (text: string): void => observer.log({ level: "info", category: ["swamp", "worker"], text });
  // A step's arguments, output and errors may hold secrets, which only its host can mask.
  const { others, close } = await openInbox(host, card, async (order, signal, onLine) => {
    const { modelType, methodName } = "job" in order
      ? order.job.request
      : { modelType: SHELL_TYPE, methodName: "execute" };
    const started = performance.now();
    const log = (text: string): void => say(`${modelType} ${methodName}: ${text}`);
    log("started");
    return await fulfil(order, signal, onLine).finally(() =>
      log(`${signal.aborted ? "cancelled" : "ended"} after ${Math.round(performance.now() - started)} ms`)
    );
  });
  if (others.withOtherKey) {
    warn(observer, `This SWAMP_QUEUE_KEY differs from that of ${count(others.withOtherKey, "other worker")}`);
  }
  if (others.workers.some(({ name, queue }) => name === card.name && queue === card.queue)) {
    warn(
      observer,
      `Another worker is named ${card.name}, or was until just now. A step for that name may go to either`,
    );
  }
  return () => {
    say("Finishing the steps that are running, and taking no more");
    return close();
  };
}

function fulfilAt(host: Host, place: JobPlace): Fulfil {
  const writer = host.writerFor(host.cwd);
  return async (order, signal, onLine) => {
    const redactor = new Redactor();
    const jobs = openJobRunner(host.cwd, writer, redactor);
    if ("job" in order) {
      return await jobs.run(order.job, place, signal, onLine).catch((error) => {
        // The step's own driverConfig is that of the queue, and grants nothing.
        const message = explain(error).replaceAll(" in driverConfig", " in the worker's --driver-config");
        throw new SwampError("method_execution_failed", message);
      });
    }
    const { shell, secrets, traceHeaders } = order;
    const command = { ...shell, signal, onLine };
    redactor.add(secrets);
    redactor.withhold(secrets);
    if (place.driver === "docker") return await jobs.inContainer(place.config, command, traceHeaders);
    if (place.driver === "raw") {
      return await host.processes.shell({ ...command, env: { ...traceVariables(traceHeaders), ...shell.env } });
    }
    throw new SwampError("validation_failed", `${SHELL_TYPE} cannot run under its driver, sandbox`, {
      hint: "Route the step to a worker whose --driver is raw or docker.",
    });
  };
}

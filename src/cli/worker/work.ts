import { messageOf } from "../../domain/common/errors.ts";
import { onAbort } from "../../domain/common/timers.ts";
import { isFields, jsonOrUndefined } from "../../domain/common/values.ts";
import { dockerConfig, sandboxConfig } from "../../domain/drivers/config.ts";
import type { JobPlace } from "../../domain/drivers/drivers.ts";
import { DEFAULT_QUEUE, showLabels, type WorkerCard } from "../../domain/drivers/queue.ts";
import { splitEntry } from "../../libswamp/run/parse_inputs.ts";
import { startWorker } from "../../serve/worker/worker.ts";
import { openHost } from "../../wiring/host.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { facts, indent, lines, mark } from "../view/layout.ts";

/** Each slot asks the database for work every second. */
const MOST_SLOTS = 256;

export default defineBody<WorkerCard & { status: "ready" }>({
  async run(call, emit) {
    const env = Deno.env.toObject();
    // Steps inherit the environment, and these would let one read and forge all others.
    for (const name of ["SWAMP_QUEUE_KEY", "SWAMP_QUEUE_URL"]) Deno.env.delete(name);
    const host = { ...openHost(call.log), env: () => env };
    const place = placeOf(call);
    const card: WorkerCard = {
      name: call.text("name") || `${host.processes.hostname()}-${host.processes.pid}`,
      queue: call.text("queue") || DEFAULT_QUEUE,
      platform: `${Deno.build.os}-${Deno.build.arch}`,
      labels: Object.fromEntries(call.list("label").map((entry) => splitEntry(entry, "--label"))),
      concurrency: call.integer("concurrency") ?? 1,
      driver: place.driver,
    };
    if (card.concurrency > MOST_SLOTS) throw call.usageError(`Invalid --concurrency: the highest is ${MOST_SLOTS}`);
    const signal = call.cancellation.watch();
    const stop = await startWorker(host, card, place);
    await emit({ status: "ready", ...card });
    await new Promise<void>((resolve) => onAbort(signal, resolve));
    await stop();
    call.terminal.progress(undefined);
  },
  render: ({ name, queue, platform, labels, concurrency, driver }, { style }) =>
    lines(
      `${mark(style, true)} The worker ${style.bold(name)} is ready`,
      indent(facts(style, {
        Queue: queue,
        Platform: platform,
        Labels: showLabels(labels).join(" ") || undefined,
        Concurrency: concurrency,
        Driver: driver,
      })),
    ),
});

function placeOf(call: Call): JobPlace {
  const [driver, given] = [call.text("driver"), call.text("driver-config")];
  const config = jsonOrUndefined(given ?? "{}");
  if (!isFields(config)) throw call.usageError("Invalid --driver-config: it must be a JSON object");
  try {
    if (driver === "sandbox") return { driver, config: sandboxConfig(config) };
    if (driver === "docker") return { driver, config: dockerConfig(config) };
  } catch (error) {
    // Its own hint points to a file.
    throw call.usageError(messageOf(error).replace("driverConfig", "--driver-config"));
  }
  // Grants that confine nothing must not pass for a sandbox.
  if (given !== undefined) throw call.usageError("--driver-config needs --driver sandbox or --driver docker");
  return { driver: "raw" };
}

import { warn } from "../../domain/common/log.ts";
import { count } from "../../domain/common/text.ts";
import { type LiveWorker, showLabels } from "../../domain/drivers/queue.ts";
import { openHost } from "../../wiring/host.ts";
import { listWorkers } from "../../wiring/queue.ts";
import { defineBody } from "../kit/command.ts";
import { formatAge, lines, nextStep, table } from "../view/layout.ts";

export default defineBody<{ workers: LiveWorker[] }>({
  async run({ log }) {
    const { workers, withOtherKey } = await listWorkers(openHost(log));
    if (withOtherKey) warn(log, `Not shown: ${count(withOtherKey, "worker")} with another SWAMP_QUEUE_KEY`);
    return { workers };
  },
  render({ workers }, { style }) {
    if (!workers.length) return lines("There are no workers.", nextStep(style, "Start one with", "swamp worker"));
    const rows = workers.map((one) => [
      one.name,
      one.queue,
      one.platform,
      one.driver,
      `${one.running} of ${one.concurrency}`,
      formatAge(one.lastSeenAt),
      showLabels(one.labels).join(" "),
    ]);
    return table(style, ["NAME", "QUEUE", "PLATFORM", "DRIVER", "RUNNING", "SEEN", "LABELS"], rows);
  },
});

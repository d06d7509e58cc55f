// The queue in PostgreSQL, for a host and for a worker.
import { explain, SwampError } from "../domain/common/errors.ts";
import { debug, warn } from "../domain/common/log.ts";
import { after, onAbort } from "../domain/common/timers.ts";
import type { Fulfil, Roster, SendOrder, WorkerCard } from "../domain/drivers/queue.ts";
import type { Host } from "../domain/workspace/workspace.ts";
import { resolveUrl } from "../infrastructure/postgres/database_url.ts";
import { wantWillsAtOnce } from "../infrastructure/processes/spawn.ts";
import { type QueueAddress, QueueDatabase } from "../infrastructure/queue/database.ts";
import { Dispatcher } from "../infrastructure/queue/dispatcher.ts";
import { Inbox } from "../infrastructure/queue/inbox.ts";
import { Sealer } from "../infrastructure/queue/sealer.ts";

/** A connection outlasts its step, for the next. */
const LINGER_MS = 5000;
const BETWEEN_WARNINGS_MS = 30_000;

function addressOf(host: Host, given?: string): QueueAddress {
  const env = host.env();
  const url = given ?? env.SWAMP_QUEUE_URL;
  if (!url) {
    throw new SwampError("validation_failed", "SWAMP_QUEUE_URL is not set", {
      hint: "Set it to the team's database, as in postgres://USER:PASSWORD@HOST/DATABASE.",
    });
  }
  let warned = -Infinity;
  return {
    url: resolveUrl(url, env, given ? '"url" in driverConfig' : "SWAMP_QUEUE_URL"),
    sealer: new Sealer(env.SWAMP_QUEUE_KEY),
    onTrouble(error) {
      if (performance.now() - warned < BETWEEN_WARNINGS_MS) return debug(host.observer, explain(error));
      warned = performance.now();
      warn(host.observer, error.message);
    },
  };
}

/** @throws SwampError for a bad URL or key. It connects with the first order, and is done with when `closed` fires. */
export function openQueue(host: Host, url: string | undefined, closed: AbortSignal): SendOrder {
  const address = addressOf(host, url);
  let link: Promise<Dispatcher> | undefined;
  let [users, keep] = [0, (): void => {}];
  const hangUp = (): void => {
    if (users) return;
    keep();
    link?.then(({ db }) => db.close()).catch((error) => debug(host.observer, explain(error)));
    link = undefined;
  };
  onAbort(closed, hangUp);
  return async (order, dispatch) => {
    keep();
    users++;
    const mine = link ??= new QueueDatabase(address).open().then((db) => new Dispatcher(db), (error) => {
      link = undefined;
      throw error;
    });
    try {
      return await (await mine).send(order, dispatch);
    } finally {
      if (!--users) keep = after(LINGER_MS, hangUp);
    }
  };
}

export async function listWorkers(host: Host): Promise<Roster> {
  const db = await new QueueDatabase(addressOf(host)).open();
  const { workers, withOtherKey } = await db.roster().finally(() => db.close());
  return { workers: workers.map(({ inbox: _inbox, ...worker }) => worker), withOtherKey };
}

/** Takes orders until `close`, which resolves when those that it has are over. `others` are the workers beside it. */
export async function openInbox(
  host: Host,
  card: WorkerCard,
  fulfil: Fulfil,
): Promise<{ others: Roster; close(): Promise<void> }> {
  // A step must not outlive its worker, since another may be given it.
  wantWillsAtOnce();
  const inbox = new Inbox(addressOf(host), card, fulfil);
  await inbox.open();
  const { workers, withOtherKey } = await inbox.db.roster();
  const others = { workers: workers.filter((one) => one.inbox !== inbox.db.id), withOtherKey };
  return { others, close: () => inbox.close() };
}

import { type Context, Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { explain } from "../../domain/common/errors.ts";
import type { Observer } from "../../domain/common/log.ts";
import type { Webhook } from "../../domain/workflows/webhooks.ts";
import { runTriggered, type TriggeredRequest } from "../../libswamp/triggers/run_triggered.ts";
import { listen } from "../http/listen.ts";
import { Runs } from "./runs.ts";
import { Scheduler, type SchedulerPorts } from "./scheduler.ts";
import type { Isolate, Site } from "./site.ts";
import { WebhookQueue } from "./webhooks.ts";

/** For the requests that are under way at the end. */
const GRACE_MS = 1000;

export interface ServerOptions {
  host: string;
  port: number;
  observer: Observer;
  stopping: AbortSignal;
  isolate: Isolate;
  webhooks: Webhook[];
  /** A file with trigger overrides besides the repository's. */
  config?: string;
  /** Absent if nothing is to be scheduled. */
  readSchedules?: SchedulerPorts["read"];
  /** Adds routes. They come after the server's own, and get `GET /` when that asks for HTML. */
  mount?(app: Hono, site: Site): void;
}

export interface RunningServer {
  port: number;
  url: string;
  site: Site;
  /** For after `stopping` has fired: resolves when every run has its record, and the port is closed. */
  stopped(): Promise<void>;
}

/** @throws SwampError if the address cannot be listened on. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { observer, stopping, isolate, readSchedules, webhooks, config } = options;
  const runs = new Runs(isolate, observer);
  const fire = (what: string, request: TriggeredRequest, workflowId?: string): Promise<void> =>
    runs.fire(what, (workspace, settings) => runTriggered(workspace, { ...settings, ...request, config }), workflowId);
  const scheduler = readSchedules && new Scheduler({
    observer,
    read: readSchedules,
    isRunning: (id) => runs.has(id),
    fire: ({ workflowId, workflowName: workflow }) => fire(`The schedule of ${workflow}`, { workflow }, workflowId),
  });
  const queue = new WebhookQueue(
    observer,
    stopping,
    ({ route, workflow }, webhook) => fire(`A call of ${route}`, { workflow, webhook }),
  );
  const site: Site = {
    observer,
    stopping,
    withWorkspace: (work) => isolate((workspace) => work(workspace)),
    launch: (work) => new Promise((onBegun, reject) => runs.carry(work, { onBegun }).catch(reject)),
    schedules: () => scheduler?.list() ?? [],
  };

  let status = "starting";
  const app = new Hono();
  const health = (c: Context): Response =>
    c.json({
      status: "ok",
      version: "1",
      scheduling: { enabled: !!scheduler, schedules: site.schedules() },
      webhooks: webhooks.map(({ route, workflow, scheme }) => ({ route, workflow, scheme })),
    });
  app.get("/health", health);
  app.get("/", async (c, next) => c.req.header("accept")?.includes("text/html") ? await next() : health(c));
  app.get(
    "/ready",
    (c) => stopping.aborted ? c.json({ status: "stopping" }, 503) : c.json({ status }, status === "ready" ? 200 : 503),
  );
  // A route is plain text, of which hono would make a pattern.
  app.post("*", async (c, next) => {
    const webhook = webhooks.find(({ route }) => route === c.req.path || route === new URL(c.req.url).pathname);
    return webhook ? await queue.receive(webhook, c) : await next();
  });
  options.mount?.(app, site);
  app.notFound((c) => c.json({ error: "not found" }, 404));
  app.onError((error, c) => {
    if (error instanceof HTTPException) return c.json({ error: error.message }, error.status);
    observer.log({ level: "error", category: ["swamp", "serve"], text: `A request failed: ${explain(error)}` });
    return c.json({ error: "the server failed; its log says why" }, 500);
  });

  const { close, port, url } = listen(app.fetch, options.host, options.port);
  await scheduler?.start(stopping);
  status = "ready";
  return {
    port,
    url,
    site,
    async stopped() {
      await close(GRACE_MS);
      await queue.drained();
      await runs.settled();
    },
  };
}

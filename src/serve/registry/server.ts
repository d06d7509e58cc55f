import { Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { messageOf } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { type LogLevel, warn } from "../../domain/common/log.ts";
import { printable } from "../../domain/registry/answers.ts";
import { listen } from "../http/listen.ts";
import { routeCurating } from "./curating.ts";
import { routeIdentity } from "./identity.ts";
import { routePublishing } from "./publishing.ts";
import { routeReading } from "./reading.ts";
import { refuse } from "../http/requests.ts";
import type { Asked, Env, Site } from "./requests.ts";

const SWEEP_EVERY_MS = 60_000;
/** Less than the ten seconds after which container runtimes kill. */
const GRACE_MS = 8000;

export interface RunningRegistry {
  url: string;
  /** Takes no more requests, and waits a while for those under way. */
  stop(): Promise<void>;
}

/** @throws SwampError if the address cannot be listened on. */
export function startRegistry(site: Site, hostname: string, port: number): RunningRegistry {
  const sweep = (): void => {
    try {
      site.store.sweep();
    } catch (error) {
      warn(site.host.observer, `Abandoned uploads were not removed: ${messageOf(error)}`);
    }
  };
  const { close, url } = listen(registryApp(site).fetch, hostname, port);
  sweep();
  const sweeper = setInterval(sweep, SWEEP_EVERY_MS);
  return {
    url,
    async stop() {
      clearInterval(sweeper);
      await close(GRACE_MS);
    },
  };
}

function registryApp(site: Site): Hono<Env> {
  const app = new Hono<Env>();
  const log = (level: LogLevel, c: Asked, outcome: string): void => {
    // The address of an upload is its secret, as the query is a download's.
    const path = c.req.path.replace(/^\/uploads\/.*/s, "/uploads/…").replace(/%40|%2F/gi, decodeURIComponent);
    const request = `${c.get("token")?.user ?? "-"} ${c.req.method} ${path.slice(0, 400)}`.replace(/[\r\n]/g, " ");
    const text = printable(`${isoTime()} ${request} ${outcome}`);
    site.host.observer.log({ level, category: ["swamp", "registry"], text });
  };
  app.use(async (c, next) => {
    await next();
    c.header("cache-control", "no-store, no-transform");
    c.header("x-content-type-options", "nosniff");
    log(["GET", "HEAD"].includes(c.req.method) ? "debug" : "info", c, String(c.res.status));
  });
  app.get("/health", (c) => c.json({ status: "ok" }));
  for (const route of [routeIdentity, routeReading, routePublishing, routeCurating]) route(app, site);
  app.all("*", () => refuse(404, "there is no such endpoint; a name goes in one percent-encoded path segment"));
  app.onError((error, c) => {
    if (error instanceof HTTPException) return c.json({ error: error.message }, error.status);
    log("error", c, error.stack ?? error.message);
    return c.json({ error: "the registry failed; its log says why" }, 500);
  });
  return app;
}

// The web view of `swamp serve`: its routes, and how a page becomes a response.
import type { Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { stream, streamSSE } from "hono/streaming";
import { basename } from "pathe";
import { explain, SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { onAbort, sleep } from "../../domain/common/timers.ts";
import type { Site } from "../server/site.ts";
import { act } from "./actions.ts";
import { END, markup, problem, problemPage, start } from "./frame.ts";
import { noSuchPage, ownOrigin, tokenHolders } from "./guard.ts";
import icon from "./icon.svg" with { type: "text" };
import { diffPage, itemContent, itemPage } from "./item_pages.ts";
import script from "./live.js" with { type: "text" };
import { modelPage, modelsPage } from "./model_pages.ts";
import { overviewPage, runsPage } from "./overview_pages.ts";
import { address, type Page, type Visit } from "./pieces.ts";
import { queryPage } from "./query_page.ts";
import { logPage, reportsPage, runPage, wholeLog } from "./run_pages.ts";
import { stepPage } from "./step_page.ts";
import styles from "./view.css" with { type: "text" };

type Route = (visit: Visit) => Page | Response | Promise<Page | Response>;

const PAGES: Record<string, Route> = {
  "/": overviewPage,
  "/runs": runsPage,
  "/runs/:run": runPage,
  "/runs/:run/step": stepPage,
  "/runs/:run/log": logPage,
  "/runs/:run/log/raw": wholeLog,
  "/runs/:run/reports": reportsPage,
  "/models": modelsPage,
  "/models/:model": modelPage,
  "/models/:model/data/:name": itemPage,
  "/models/:model/data/:name/diff": diffPage,
  "/models/:model/data/:name/raw": itemContent,
  "/query": queryPage,
};
const ASSETS = {
  "view.css": [styles, "text/css"],
  "live.js": [script, "text/javascript"],
  "icon.svg": [icon, "image/svg+xml"],
};

/** Before a page's path, for the events that keep it current. */
const LIVE = "/live";
const REDRAW_MS = 500;
/** However large a page is, keeping it current takes no more than this share of the server's time. */
const LIVE_SHARE = 0.1;
const SLICE_MS = 30;

export function mountView(
  app: Hono,
  site: Site,
  { token, schedulingEnabled }: { token: string; schedulingEnabled: boolean },
): void {
  const reader = readerOf(site);
  const guards = [ownOrigin, tokenHolders(token)] as const;
  const handler = (route: Route, asEvents = false) => async (c: Context): Promise<Response> => {
    const gone = new AbortController();
    // Not `AbortSignal.any`, which would leave a trace of each request on the server's signal.
    const untilGone = async (body: { onAbort(listener: () => void): void }, work: () => Promise<unknown>) => {
      body.onAbort(() => gone.abort());
      await work().finally(onAbort(site.stopping, () => gone.abort()));
    };
    const url = new URL(c.req.url);
    if (asEvents) url.pathname = url.pathname.slice(LIVE.length);
    const draw = async (): Promise<Page | Response> =>
      await route({ ...await reader(), site, schedulingEnabled, url, params: c.req.param(), signal: gone.signal });
    let [repository, page]: [string, Page | Response | undefined] = ["", undefined];
    try {
      repository = basename((await reader()).workspace.root);
      page = await draw();
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      const isMissing = error.code.endsWith("not_found");
      const run = c.req.method === "POST" && c.req.param("run");
      c.status(isMissing ? 404 : run ? 409 : 400);
      page = run
        ? problemPage("That did not work", error, ["Back to the run", address(["runs", run])])
        : problemPage(isMissing ? "Not found" : "This cannot be shown", error);
    }
    if (page instanceof Response) return c.newResponse(page.body, page);
    if (page.live && asEvents) {
      return streamSSE(c, (events) =>
        untilGone(events, async () => {
          for await (const data of changes(draw, gone.signal)) await events.writeSSE({ data });
        }));
    }
    const [first, { later }] = [await start(page, c.req.path, repository), page];
    if (!later) return c.html(first + END);
    c.header("content-type", "text/html; charset=UTF-8");
    return stream(c, (body) =>
      untilGone(body, async () => {
        await body.write(first);
        await body.write(await markup(await later().catch(problem)) + END);
      }));
  };

  for (const [path, route] of Object.entries(PAGES)) {
    app.get(path, ...guards, handler(route));
    app.get(LIVE + path, ...guards, handler(route, true));
  }
  const limit = bodyLimit({ maxSize: 65_536 });
  app.post("/runs/:run/:action{approve|reject|resume|cancel}", ...guards, limit, async (c) => {
    const form = new URLSearchParams(await c.req.text());
    return await handler((visit) => act(visit, form))(c);
  });
  for (const [name, [text, type]] of Object.entries(ASSETS)) {
    app.get(`/assets/${name}`, ownOrigin, (c) => c.body(text, 200, { "content-type": `${type}; charset=utf-8` }));
  }
  app.get("*", noSuchPage);
  reader().then((opened) => readAhead(opened, site.stopping))
    .catch((error) => warn(site.observer, `The web view cannot read the repository: ${explain(error)}`));
}

/** One workspace for all reading, since its stores remember what they have parsed. It is open until the server stops. */
function readerOf(site: Site): () => Promise<Pick<Visit, "workspace" | "board">> {
  let opened: Promise<Pick<Visit, "workspace" | "board">> | undefined;
  return () =>
    opened ??= new Promise((resolve, reject) =>
      site.withWorkspace(async (workspace) => {
        resolve({ workspace, board: await workspace.runs.board() });
        await new Promise<void>((stopped) => onAbort(site.stopping, stopped));
      }).catch((error) => {
        opened = undefined;
        reject(error);
      })
    );
}

/** So that the first visitor does not wait for it, nor a webhook for all of it. */
async function readAhead(
  { workspace, board }: Pick<Visit, "workspace" | "board">,
  stopping: AbortSignal,
): Promise<void> {
  do await sleep(1); while (!stopping.aborted && board.heads(SLICE_MS).unread);
  for (const { definition } of workspace.definitions.scan({ quiet: true }).found) {
    if (stopping.aborted) return;
    if (workspace.data.names(definition).length) await sleep(1);
  }
}

/** The page's body as JSON, each time that it differs. Looking at the files also finds the runs of other processes. */
async function* changes(draw: () => Promise<Page | Response>, gone: AbortSignal): AsyncGenerator<string> {
  for (let sent = ""; !gone.aborted;) {
    const began = performance.now();
    const body = await markup(await draw().then((page) => (page as Page).body, problem));
    const cost = performance.now() - began;
    if (body !== sent) yield JSON.stringify(sent = body);
    await sleep(Math.max(REDRAW_MS, cost / LIVE_SHARE), gone);
  }
}

// Who may see the view. design/web-view.md has the reasons.
import type { Context, MiddlewareHandler } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import { timingSafeEqual } from "hono/utils/buffer";
import { END, problemPage, start } from "./frame.ts";
import { varied } from "./pieces.ts";

/** With any port, since a tunnel may have another. */
const LOOPBACK = /^(localhost|\[::1\]|127(?:\.\d{1,3}){3})(?::(\d{1,5}))?$/i;

const HEADERS = {
  "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  "cache-control": "no-store",
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  // Under `no-referrer`, a browser would send our own forms with the origin `null`.
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

/** Refuses a request that names another host, or comes from a page that is not ours. */
export const ownOrigin: MiddlewareHandler = async (c, next) => {
  for (const [name, value] of Object.entries(HEADERS)) c.header(name, value);
  const [host = "", origin] = [c.req.header("host"), c.req.header("origin")];
  if (!LOOPBACK.test(host)) return c.text("The view answers only under a loopback name, such as 127.0.0.1.\n", 403);
  if (origin === undefined ? c.req.method === "POST" : origin !== `http://${host}`) {
    return c.text("The view takes requests only from its own pages.\n", 403);
  }
  await next();
};

/** Trades the token in a link for a cookie, and lets in only those who have that. */
export function tokenHolders(token: string): MiddlewareHandler {
  return async (c, next) => {
    // A browser keeps one set of cookies for all ports.
    const cookie = `swamp-view-${LOOPBACK.exec(c.req.header("host") ?? "")?.[2] ?? 80}`;
    const url = new URL(c.req.url);
    const plain = varied(url, { token: undefined });
    const given = c.req.method === "POST" ? null : url.searchParams.get("token");
    if (!await timingSafeEqual(given ?? getCookie(c, cookie) ?? "", token)) return await refuse(c, plain);
    if (given === null) return await next();
    setCookie(c, cookie, token, { httpOnly: true, sameSite: "Strict", path: "/" });
    return c.redirect(plain, 303);
  };
}

/** For a browser. It holds nothing of the repository or the request, so anyone may have it. */
export const noSuchPage: MiddlewareHandler = async (c, next) => {
  if (!c.req.header("accept")?.includes("text/html")) return await next();
  return c.html(await start(problemPage("Not found", "There is no page at this address."), "") + END, 404, HEADERS);
};

async function refuse(c: Context, plain: string): Promise<Response> {
  const why = "Open the link that swamp serve printed when it started. It holds a token, which is new at each start.";
  // A link from another site comes without the cookie, and a link from here with it.
  const page = problemPage("This page needs its link", why, ["Try again", c.req.method === "POST" ? "/" : plain]);
  return c.html(await start(page, "") + END, 401);
}

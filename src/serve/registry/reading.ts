import { createHmac, timingSafeEqual } from "node:crypto";
import type { Hono } from "hono";
import { messageOf } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { encodeText } from "../../domain/common/text.ts";
import type { Channel } from "../../domain/packaging/names.ts";
import { latestOn, type Release } from "../../domain/registry/hosted.ts";
import { SEARCH_SORTS, type SearchRequest } from "../../domain/registry/registry.ts";
import { searchListings } from "../../domain/registry/search.ts";
import { listOf, POSITIVE_INTEGER, record } from "../../domain/schemas/shapes.ts";
import { refuse } from "../http/requests.ts";
import { addressFor, type Asked, CHANNEL, checked, type Env, EXTENSIONS } from "./requests.ts";
import { type Site, targetOf } from "./requests.ts";

const LINK_LIFETIME_MS = 5 * 60_000;
const MOST_PER_PAGE = 100;

export function routeReading(app: Hono<Env>, site: Site): void {
  const { store, isPrivate } = site;
  const sign = (checksum: string, expires: string): string =>
    createHmac("sha256", store.secret).update(`${checksum} ${expires}`).digest("hex");
  const releaseOf = (c: Asked): Release & { name: string } => {
    const { name, version, releases } = targetOf(c, site);
    return version === undefined ? refuse(404, `no version follows ${name}`) : { name, ...releases[0] };
  };

  app.get(`${EXTENSIONS}/search`, (c) => {
    const found = searchListings(
      store.listings(),
      checked<SearchRequest>(record({}, { sort: { enum: [...SEARCH_SORTS] } }), {
        query: c.req.query("q"),
        collective: c.req.query("collective"),
        platforms: c.req.queries("platform"),
        labels: c.req.queries("label"),
        contentTypes: c.req.queries("contentType"),
        channels: channelsOf(c),
        sort: c.req.query("sort") || undefined,
      }),
    );
    const { items, meta } = pageOf(c, found);
    return c.json({ extensions: items.map((listing) => ({ ...listing, isPrivate })), meta });
  });

  app.get(`${EXTENSIONS}/:reference`, (c) => c.json({ ...targetOf(c, site).listing, isPrivate }));

  app.get(`${EXTENSIONS}/:reference/latest`, (c) => {
    const { name, releases } = targetOf(c, site);
    const [channel = "stable"] = channelsOf(c);
    const { version, publishedAt } = latestOn(channel, releases) ?? refuse(404, `${name} has no ${channel} version`);
    const latestVersionDetail = { version, publishedAt, channel, ...store.metadata(name, version) };
    return c.json({ latestVersion: version, latestVersionDetail });
  });

  app.get(`${EXTENSIONS}/:reference/versions`, (c) => {
    const channels = channelsOf(c);
    const versions = targetOf(c, site).releases
      .filter(({ channel, yankedAt }) => !yankedAt && (!channels.length || channels.includes(channel)))
      .map(({ version, channel, publishedAt }) => ({ version, channel, publishedAt }));
    const { items, meta } = pageOf(c, versions);
    return c.json({ versions: items, meta });
  });

  app.get(`${EXTENSIONS}/:reference/checksum`, (c) => c.json({ checksum: releaseOf(c).checksum }));

  app.get(`${EXTENSIONS}/:reference/download`, (c) => {
    const { name, version, checksum, yankedAt, yankReason } = releaseOf(c);
    if (yankedAt) refuse(410, `${name}@${version} was yanked: ${yankReason}`);
    try {
      if (c.req.method === "GET") store.countPull(name);
    } catch (error) {
      // A full disk need not stop anyone from installing.
      warn(site.host.observer, `A pull of ${name} was not counted: ${messageOf(error)}`);
    }
    const expires = String(Date.now() + LINK_LIFETIME_MS);
    const query = new URLSearchParams({ expires, signature: sign(checksum, expires) });
    return c.redirect(`${addressFor(c, site)}/archives/${checksum}?${query}`, 302);
  });

  app.get("/archives/:checksum{[0-9a-f]+}", (c) => {
    const [checksum, { expires = "", signature = "" }] = [c.req.param("checksum"), c.req.query()];
    const [given, right] = [signature, sign(checksum, expires)].map(encodeText);
    if (given.length !== right.length || !timingSafeEqual(given, right) || Number(expires) < Date.now()) {
      refuse(403, "this download address is wrong, or has expired");
    }
    const { size, read } = store.archive(checksum);
    const headers = { "content-type": "application/gzip", "content-length": String(size) };
    return new Response(c.req.method === "HEAD" ? null : read(), { headers });
  });
}

function channelsOf(c: Asked): Channel[] {
  const query = { channel: c.req.queries("channel")?.filter(Boolean) ?? [] };
  return checked<{ channel: Channel[] }>(record({ channel: listOf(CHANNEL) }), query).channel;
}

function pageOf<T>(c: Asked, all: T[]): { items: T[]; meta: Record<string, number> } {
  const asked = { page: Number(c.req.query("page") || 1), perPage: Number(c.req.query("perPage") || 20) };
  checked(record({ page: POSITIVE_INTEGER, perPage: POSITIVE_INTEGER }), asked);
  const [page, perPage] = [asked.page, Math.min(asked.perPage, MOST_PER_PAGE)];
  return { items: all.slice((page - 1) * perPage, page * perPage), meta: { total: all.length, page, perPage } };
}

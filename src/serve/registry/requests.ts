// What the routes share: who is asking, what about, and how to say no.
import type { Context } from "hono";
import { shallowJson } from "../../domain/common/json_text.ts";
import { concatBytes, utf8OrUndefined } from "../../domain/common/text.ts";
import { withoutNulls } from "../../domain/common/values.ts";
import { CHANNELS, collectiveOf, splitReference } from "../../domain/packaging/names.ts";
import * as hosted from "../../domain/registry/hosted.ts";
import { checkValue, formatProblem, type JsonSchema } from "../../domain/schemas/json_schema.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { bytesOf, refuse } from "../http/requests.ts";

export const EXTENSIONS = "/api/v1/extensions";
export const CHANNEL: JsonSchema = { enum: [...CHANNELS] };

export interface Site {
  host: Pick<Host, "files" | "observer">;
  store: hosted.RegistryStore;
  /** Reading needs a key too. */
  isPrivate: boolean;
  /** Where clients reach it. By default that is taken from each request. */
  publicUrl?: string;
}

export type Env = { Variables: { token: hosted.Token | undefined; key: string } };
export type Asked = Context<Env>;

export function tokenOf(c: Asked): hosted.Token {
  return c.get("token") ?? refuse(401, "the key is missing, unknown or revoked");
}

export function requireMember(token: hosted.Token, name: string): void {
  const [collective, own] = [collectiveOf(name), hosted.collectivesOf(token)];
  if (own.includes(collective)) return;
  refuse(403, `${token.user} is no member of the collective ${collective}, only of ${own.join(", ")}`);
}

export function checked<T>(schema: JsonSchema, value: unknown): T {
  const problems = checkValue(schema, value).slice(0, 10).map(formatProblem);
  return problems.length ? refuse(422, `invalid request: ${problems.join("; ").slice(0, 2000)}`) : value as T;
}

/** No body reads as `{}`, and a null as a key left out. */
export async function bodyOf<T>(c: Asked, schema: JsonSchema, limit = 100_000): Promise<T> {
  const bytes = concatBytes(await Array.fromAsync(bytesOf(c, limit)));
  const value = bytes.length ? shallowJson(utf8OrUndefined(bytes) ?? "") : {};
  return value === undefined ? refuse(422, "the body is not JSON") : checked(schema, withoutNulls(value));
}

/** What the path's `NAME` or `NAME@VERSION` stands for. `releases` are that version, or all. */
export function targetOf(c: Asked, { store }: Site, given?: string) {
  const { name, version = given } = splitReference(c.req.param("reference") ?? "");
  const listing = store.listing(name) ?? refuse(404, `there is no extension ${name}`);
  const releases = store.releases(name).filter((release) => version === undefined || release.version === version);
  if (!releases.length) refuse(404, `${name} has no version ${version}`);
  return { name, version, listing, releases };
}

/** Saves a listing whose releases may have changed. */
export function relist({ store }: Site, listing: hosted.Listing, now: string): void {
  const releases = store.releases(listing.name);
  const latest = CHANNELS.map((each) => [hosted.LATEST_KEY[each], hosted.latestOn(each, releases)?.version ?? null]);
  store.saveListing({ ...listing, ...Object.fromEntries(latest), updatedAt: now });
}

/** The registry's address as this client knows it. A forged header misleads only its sender: no answer is cached. */
export function addressFor(c: Asked, { publicUrl }: Site): string {
  if (publicUrl) return publicUrl;
  const standard = c.req.header("forwarded")?.split(",")[0] ?? "";
  const forwarded = (part: string): string | undefined =>
    c.req.header(`x-forwarded-${part}`)?.split(",")[0].trim() ||
    RegExp(`(?:^|;)\\s*${part}="?([^";]+)`, "i").exec(standard)?.[1];
  const scheme = forwarded("proto")?.toLowerCase() === "https" ? "https" : "http";
  const url = URL.parse(`${scheme}://${forwarded("host") ?? new URL(c.req.url).host}${forwarded("prefix") ?? ""}`);
  return url ? url.origin + url.pathname.replace(/\/+$/, "") : refuse(400, "the forwarded host is malformed");
}

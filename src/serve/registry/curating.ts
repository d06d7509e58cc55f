// What members may change of an extension once it is published.
import type { Hono } from "hono";
import { isoTime } from "../../domain/common/iso_time.ts";
import type { Fields } from "../../domain/common/values.ts";
import { PUBLISHED_FIELDS } from "../../domain/packaging/manifest.ts";
import { type Channel, CHANNELS } from "../../domain/packaging/names.ts";
import type { Token } from "../../domain/registry/hosted.ts";
import type { Change } from "../../domain/registry/registry.ts";
import type { JsonSchema } from "../../domain/schemas/json_schema.ts";
import { FILLED_TEXT, record, TEXT } from "../../domain/schemas/shapes.ts";
import { refuse } from "../http/requests.ts";
import { bodyOf, CHANNEL, type Env, EXTENSIONS } from "./requests.ts";
import { relist, requireMember, type Site, targetOf, tokenOf } from "./requests.ts";

type Target = ReturnType<typeof targetOf> & { token: Token; now: string };

export function routeCurating(app: Hono<Env>, site: Site): void {
  const { store } = site;

  /** `apply` may change the target's listing, and gives the answer. */
  function route<Body extends Fields>(
    change: Change,
    schema: JsonSchema,
    apply: (target: Target, body: Body) => Fields,
  ): void {
    app.post(`${EXTENSIONS}/:reference/${change}`, async (c) => {
      const token = tokenOf(c);
      requireMember(token, c.req.param("reference"));
      const body = await bodyOf<Body>(c, schema);
      return c.json(store.atomically(() => {
        const now = isoTime();
        const target = targetOf(c, site, change === "promote" ? String(body.version) : undefined);
        const answer = apply({ ...target, token, now }, body);
        relist(site, target.listing, now);
        return answer;
      }));
    });
  }

  /** Without a reason, takes the yank back. */
  function yank({ name, version, listing, releases, now }: Target, channel?: Channel, reason?: string): Fields {
    const state = { yankedAt: reason ? now : null, yankReason: reason ?? null };
    const chosen = releases.filter((release) => !channel || release.channel === channel);
    const what = version ? `${name}@${version}` : name;
    if (!chosen.length) refuse(404, `${what} is not on the channel ${channel}`);
    for (const release of chosen) store.updateRelease(name, { ...release, ...state });
    if (!version && !channel) Object.assign(listing, state);
    return { message: `${reason ? "Yanked" : "Unyanked"} ${what}${channel ? ` on ${channel}` : ""}` };
  }

  route<{ reason: string; channel?: Channel }>(
    "yank",
    record({ reason: FILLED_TEXT }, { channel: CHANNEL }),
    (target, { channel, reason }) => yank(target, channel, reason),
  );

  route<{ channel?: Channel }>(
    "unyank",
    record({}, { reason: TEXT, channel: CHANNEL }),
    (target, { channel }) => yank(target, channel),
  );

  route<{ reason: string; supersededBy?: string }>(
    "deprecate",
    record({ reason: FILLED_TEXT }, { supersededBy: PUBLISHED_FIELDS.name }),
    ({ name, listing, token, now }, { reason, supersededBy = null }) => {
      const deprecation = { deprecatedAt: now, deprecatedByUserId: token.user, deprecationReason: reason };
      Object.assign(listing, deprecation, { supersededBy });
      return { message: `Deprecated ${name}` };
    },
  );

  route("undeprecate", record({}), ({ name, listing }) => {
    Object.assign(listing, {
      deprecatedAt: null,
      deprecatedByUserId: null,
      deprecationReason: null,
      supersededBy: null,
    });
    return { message: `${name} is not deprecated` };
  });

  route<{ toChannel: Channel }>(
    "promote",
    record({ version: PUBLISHED_FIELDS.version, toChannel: CHANNEL }),
    ({ name, releases: [release] }, { toChannel: channel }) => {
      const { version, channel: previousChannel } = release;
      if (CHANNELS.indexOf(channel) <= CHANNELS.indexOf(previousChannel)) {
        refuse(422, `${name}@${version} is on ${previousChannel}, and moves only upwards: ${CHANNELS.join(", ")}`);
      }
      store.updateRelease(name, { ...release, channel });
      const message = `Promoted ${name}@${version} from ${previousChannel} to ${channel}`;
      return { name, version, previousChannel, channel, message };
    },
  );
}

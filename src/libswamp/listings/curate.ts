// Changes to how a published extension is listed. Each gives `undefined` if `confirm` declined.
import { SwampError } from "../../domain/common/errors.ts";
import { defined, type Fields } from "../../domain/common/values.ts";
import { type Channel, CHANNELS, requireName, requireVersion } from "../../domain/packaging/names.ts";
import type { Change, Registry } from "../../domain/registry/registry.ts";

export interface Curation {
  name: string;
  /** Asked once the request is known to be well-formed, and a key to be there. */
  confirm?(): boolean;
}

export interface YankRequest extends Curation {
  /** By default every version, or every one on `channel`. */
  version?: string;
  channel?: Channel;
  reason?: string;
}

export interface Yank {
  name: string;
  version: string | null;
  channel: Channel | null;
  reason: string | null;
}

export interface Deprecation {
  name: string;
  reason: string;
  supersededBy: string | null;
}

export interface Promotion {
  name: string;
  version: string;
  previousChannel: unknown;
  channel: Channel;
  message: unknown;
}

export async function yankExtension(
  registry: Registry,
  request: YankRequest & { reason: string },
): Promise<{ yanked: Yank } | undefined> {
  const yanked = await setYanked(registry, "yank", request);
  return yanked && { yanked };
}

export async function unyankExtension(
  registry: Registry,
  request: YankRequest,
): Promise<{ unyanked: Yank } | undefined> {
  const unyanked = await setYanked(registry, "unyank", request);
  return unyanked && { unyanked };
}

export async function deprecateExtension(
  registry: Registry,
  { reason, supersededBy, ...target }: Curation & { reason: string; supersededBy?: string },
): Promise<{ deprecated: Deprecation } | undefined> {
  if (supersededBy !== undefined) requireName(supersededBy);
  return await send(registry, "deprecate", target, { reason, supersededBy }) &&
    { deprecated: { name: target.name, reason, supersededBy: supersededBy ?? null } };
}

export async function undeprecateExtension(
  registry: Registry,
  target: Curation,
): Promise<{ undeprecated: { name: string } } | undefined> {
  return await send(registry, "undeprecate", target) && { undeprecated: { name: target.name } };
}

/** @throws SwampError unless the move is upwards. */
export async function promoteExtension(
  registry: Registry,
  { name, version, channel, from }: { name: string; version: string; channel: Channel; from?: Channel },
): Promise<Promotion> {
  if (from && CHANNELS.indexOf(from) >= CHANNELS.indexOf(channel)) {
    throw new SwampError("invalid_usage", `A version cannot be promoted from ${from} to ${channel}`, {
      hint: `It moves only upwards: ${CHANNELS.join(", ")}.`,
    });
  }
  const answer = await send(registry, "promote", { name }, { version: requireVersion(version), toChannel: channel });
  return { name, version, previousChannel: answer?.previousChannel ?? null, channel, message: answer?.message ?? null };
}

async function setYanked(registry: Registry, change: Change, request: YankRequest): Promise<Yank | undefined> {
  const { name, version = null, channel, reason } = request;
  return await send(registry, change, request, { reason, channel }) &&
    { name, version, channel: channel ?? null, reason: reason ?? null };
}

async function send(
  registry: Registry,
  change: Change,
  { name, version, confirm }: Curation & { version?: string },
  body: Fields = {},
): Promise<Fields | undefined> {
  requireName(name);
  // An empty version, as from an unset variable, must not come to mean all of them.
  if (version !== undefined) requireVersion(version);
  // Without a key the call below fails at once, which beats asking first.
  if (registry.credentials && confirm?.() === false) return undefined;
  return await registry.change(change, { name, version }, Object.keys(defined(body)).length ? body : undefined);
}

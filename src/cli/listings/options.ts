import { type Channel, splitReference } from "../../domain/packaging/names.ts";
import type { Registry } from "../../domain/registry/registry.ts";
import type { Yank, YankRequest } from "../../libswamp/listings/curate.ts";
import { openHost } from "../../wiring/host.ts";
import { openRegistry } from "../../wiring/registry.ts";
import type { Call } from "../kit/call.ts";

export function registryOf(call: Call): Registry {
  return openRegistry(openHost(call.log));
}

/** The parser has held it to the table's choices. */
export function channelOf(call: Call, flag = "channel"): Channel | undefined {
  return call.text(flag) as Channel | undefined;
}

/** From `NAME`, `NAME@VERSION` or `NAME VERSION`. */
export function referenceOf(call: Call): { name: string; version?: string } {
  const [reference, apart] = call.args;
  const { name, version = apart } = splitReference(reference);
  if (apart === undefined || apart === version) return { name, version };
  throw call.usageError(`Two versions are given: ${version} and ${apart}`);
}

export function yankRequestOf(call: Call, verb: string): YankRequest {
  const target = { ...referenceOf(call), channel: channelOf(call) };
  return { ...target, reason: call.text("reason"), confirm: () => call.confirm(`${verb} ${yankScope(target)}?`) };
}

export function yankScope({ name, version, channel }: Partial<Yank>): string {
  return version ? `${name}@${version}` : `every ${channel ? `${channel} ` : ""}version of ${name}`;
}

import { explain, SwampError } from "../../domain/common/errors.ts";
import { mapPooled } from "../../domain/common/timers.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import { type LockEntry, preRelease, requireEntry } from "../../domain/installing/lockfile.ts";
import { isBehind } from "../../domain/models/type_version.ts";
import { type Channel, requireName, requireVersion } from "../../domain/packaging/names.ts";
import { passOnWarnings, pullVersion } from "./pull_extension.ts";

const PARALLEL_REQUESTS = 8;

export type UpdateStatus =
  & { name: string; channel?: Channel }
  & (
    | { status: "up_to_date" | "update_available"; installedVersion: string; latestVersion: string }
    | { status: "updated"; previousVersion: string; newVersion: string }
    | { status: "not_found" | "failed"; installedVersion: string; error: string }
    | { status: "deprecated"; installedVersion: string; deprecationReason: string | null; supersededBy: string | null }
  );

export interface UpdateRequest {
  /** By default all. */
  name?: string;
  /** Only look. */
  check?: boolean;
  onUpdating?(update: { status: "updating"; name: string; from: string; to: string }): void | Promise<void>;
}

export interface Updates {
  extensions: UpdateStatus[];
  summary: { total: number; upToDate: number; updated: number; failed: number };
}

export interface Outdated {
  extensions: UpdateStatus[];
  hasUpdateAvailable: boolean;
  hasDeprecated: boolean;
}

/**
 * Brings extensions to the latest version of their channel. One that fails stays as it was, and the others go on.
 * @throws SwampError if the named one is not installed.
 */
export async function updateExtensions(installer: Installer, request: UpdateRequest = {}): Promise<Updates> {
  const lock = installer.lock();
  const { name } = request;
  const found = await checkUpdates(installer, name === undefined ? [...lock] : [[name, requireEntry(lock, name)]]);
  const extensions = request.check ? found : await mapPooled(found, 1, (one) => update(installer, one, request));
  const counted = (...wanted: string[]): number => extensions.filter(({ status }) => wanted.includes(status)).length;
  const [upToDate, updated, failed] = [counted("up_to_date"), counted("updated"), counted("not_found", "failed")];
  return { extensions, summary: { total: extensions.length, upToDate, updated, failed } };
}

/** The installed extensions that are not known to be up to date. */
export async function outdatedExtensions(installer: Installer): Promise<Outdated> {
  const all = await checkUpdates(installer, [...installer.lock()]);
  return {
    extensions: all.filter(({ status }) => status !== "up_to_date"),
    hasUpdateAvailable: all.some(({ status }) => status === "update_available"),
    hasDeprecated: all.some(({ status }) => status === "deprecated"),
  };
}

export async function checkUpdates(installer: Installer, entries: [string, LockEntry][]): Promise<UpdateStatus[]> {
  installer.observer.progress("Looking for newer versions");
  try {
    return await mapPooled(entries, PARALLEL_REQUESTS, ([name, entry]) => check(installer, name, entry));
  } finally {
    installer.observer.progress(undefined);
  }
}

async function check(installer: Installer, name: string, entry: LockEntry): Promise<UpdateStatus> {
  const [channel, installedVersion] = [preRelease(entry.channel), entry.version ?? ""];
  const about = { name, channel, installedVersion };
  try {
    const registry = await installer.registry();
    const record = await registry.record(requireName(name));
    const latestVersion = record && channel ? (await registry.latest(name, channel))?.version : record?.latestVersion;
    if (latestVersion && isBehind(installedVersion, requireVersion(latestVersion))) {
      return { status: "update_available", ...about, latestVersion };
    }
    if (record?.deprecatedAt) {
      const { deprecationReason, supersededBy } = record;
      return { status: "deprecated", ...about, deprecationReason, supersededBy };
    }
    if (latestVersion) return { status: "up_to_date", ...about, latestVersion };
    const error = `The registry ${registry.url} has no ${record ? `${channel ?? "stable"} version of ` : ""}${name}`;
    return { status: "not_found", ...about, error };
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    return { status: "not_found", ...about, error: explain(error) };
  }
}

async function update(installer: Installer, found: UpdateStatus, { onUpdating }: UpdateRequest): Promise<UpdateStatus> {
  if (found.status !== "update_available") return found;
  const { name, channel, installedVersion: from, latestVersion: to } = found;
  await onUpdating?.({ status: "updating", name, from, to });
  try {
    passOnWarnings(installer, await pullVersion(installer, { name, version: to, channel }, { force: true }));
    return { status: "updated", name, channel, previousVersion: from, newVersion: to };
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    return { status: "failed", name, channel, installedVersion: from, error: explain(error) };
  }
}

// Pulls the extension of a type that is needed and missing, if its collective is trusted.
import { explain, SwampError } from "../../domain/common/errors.ts";
import type { ResolveEvent } from "../../domain/common/log.ts";
import type { KindName } from "../../domain/extensions/kinds.ts";
import type { IndexedFile } from "../../domain/extensions/loader.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import type { Lock } from "../../domain/installing/lockfile.ts";
import { Ownership } from "../../domain/installing/ownership.ts";
import { collectiveOf, isExtensionName } from "../../domain/packaging/names.ts";
import type { ExtensionRecord, Registry } from "../../domain/registry/registry.ts";
import { lockedVersion, missingFiles } from "./install_extensions.ts";
import { passOnWarnings, pullVersion } from "./pull_extension.ts";
import { listTrust } from "./trust.ts";
import { settled } from "./turn.ts";

type Failure = Pick<ResolveEvent, "reason" | "collective" | "extension"> & { advice?: string };

const UNREACHED = ["network_error", "registry_error", "not_authenticated"];

/**
 * Tells the observer how it goes. If the type stays missing, it may give advice for the error that follows.
 * @throws SwampError if the extension was found and is refused.
 */
export async function autoResolve(installer: Installer, kind: KindName, type: string): Promise<string | undefined> {
  const tell = (event: Omit<ResolveEvent, "event" | "type">): void =>
    installer.observer.resolving?.({ event: "auto_resolve", ...event, type });
  let failure: Failure | undefined;
  try {
    failure = await attempt(installer, kind, type, tell);
  } catch (error) {
    if (!(error instanceof SwampError) || !UNREACHED.includes(error.code)) throw error;
    failure = { reason: "network_error", advice: `It could not be pulled: ${explain(error)}` };
  }
  if (!failure) return undefined;
  const { advice, ...facts } = failure;
  tell({ status: "failed", ...facts });
  return advice;
}

async function attempt(
  installer: Installer,
  kind: KindName,
  type: string,
  tell: (event: Omit<ResolveEvent, "event" | "type">) => void,
): Promise<Failure | undefined> {
  await settled(installer);
  const lock = readableLock(installer);
  const files = await installer.index(kind, lock ?? new Map());
  if (files.some((file) => isBrokenDefinition(installer, file, type))) return { reason: "local_source_failed" };
  // It came with the extension of another type, or another process has pulled it.
  if (files.some(({ summary }) => summary?.key === type && summary.export === kind)) return undefined;
  const collective = collectiveOf(type);
  if (!listTrust(installer).resolved.includes(collective)) {
    const advice = "Look for it with swamp extension search, and install it with swamp extension pull. " +
      `Or have the extensions of @${collective} pulled when needed: swamp extension trust add ${collective}`;
    return { reason: "collective_not_trusted", collective, advice };
  }

  tell({ status: "searching" });
  const record = await findExtension(await installer.registry(), type);
  if (!record) return { reason: "not_found" };
  const extension = record.name;
  const isInstalled = (now: Lock): boolean =>
    now.has(extension) && new Ownership(installer, extension, now).present().length > 0;
  if (lock && isInstalled(lock)) return asInstalled(installer, extension, lock);
  const entry = lock?.get(extension);
  const wanted = entry?.version ? lockedVersion(extension, entry) : { name: extension, version: record.latestVersion };
  const { version } = wanted;
  if (!version) {
    const advice = `${extension} has no stable version. Take another with swamp extension pull ${extension} --channel`;
    return { reason: "no_stable_version", extension, advice: `${advice} ${record.latestRc ? "rc" : "beta"}` };
  }

  tell({ status: "installing", extension, version });
  const pulled = await pullVersion(installer, { ...wanted, version }, {
    force: Boolean(entry),
    mayOverwrite: () => false,
    isNeeded: (now) => !isInstalled(now),
  });
  if (!pulled) {
    const advice = `Files of ${extension} are in the way. Replace them with swamp extension pull ${extension} --force`;
    return { reason: "already_installed", extension, advice };
  }
  passOnWarnings(installer, pulled);
  const models = (await installer.index("model", installer.lock()))
    .filter(({ pulled, summary }) => pulled === extension && summary?.export === "model");
  tell({ status: "installed", extension, version, modelsRegistered: models.length });
}

/** The loader has warned of a malformed one, and a pull will refuse it. */
function readableLock(installer: Installer): Lock | undefined {
  try {
    return installer.lock();
  } catch (error) {
    if (error instanceof SwampError) return undefined;
    throw error;
  }
}

/** A file that never loaded can only be told by its text. */
function isBrokenDefinition({ files }: Installer, { from, state, lost, path }: IndexedFile, type: string): boolean {
  if (from === "pulled" || state === "Indexed") return false;
  if (lost || state === "EntryPointUnreadable") return lost?.key === type;
  return new TextDecoder().decode(files.read(path)).toLowerCase().split(/["'`]/).includes(type);
}

async function findExtension(registry: Registry, type: string): Promise<ExtensionRecord | undefined> {
  const segments = type.split("/");
  for (let length = segments.length; length >= 2; length--) {
    const name = segments.slice(0, length).join("/");
    const record = isExtensionName(name) && await registry.record(name);
    if (record) return { ...record, name };
  }
  const collective = collectiveOf(type);
  const { extensions } = await registry.search({ query: segments.slice(1).join(" "), collective, perPage: 1 });
  // Trust is ours to check, whatever the registry makes of the filter.
  return extensions.find(({ name }) => isExtensionName(name) && collectiveOf(name) === collective);
}

function asInstalled(installer: Installer, extension: string, lock: Lock): Failure {
  if (missingFiles(installer, new Ownership(installer, extension, lock).listed()).length) {
    return {
      reason: "truncated",
      extension,
      advice: `${extension} lacks files. Restore them: swamp extension install`,
    };
  }
  const advice = `${extension} is installed, and does not provide it. A newer version may: swamp extension update`;
  return { reason: "already_installed", extension, advice: `${advice} ${extension}` };
}

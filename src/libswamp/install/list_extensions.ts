import { compareText } from "../../domain/common/text.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import type { UpdateStatus } from "./update_extensions.ts";

export interface ListedExtension {
  name: string;
  version: string;
  pulledAt: string;
  files: string[];
  channel?: string;
  latestVersion?: string | null;
  updateStatus?: "up_to_date" | "update_available" | "unknown_offline";
}

/** What the lockfile has, by name. Only with `checkUpdates` is the registry asked. */
export async function listExtensions(
  installer: Installer,
  request: { checkUpdates?: boolean } = {},
): Promise<{ extensions: ListedExtension[] }> {
  const entries = [...installer.lock()].sort(([a], [b]) => compareText(a, b));
  const statuses = request.checkUpdates
    ? await (await import("./update_extensions.ts")).checkUpdates(installer, entries)
    : undefined;
  const extensions = entries.map(([name, { version = "", pulledAt = "", files = [], channel }], index) => {
    return { name, version, pulledAt, files, channel, ...statuses && freshness(statuses[index]) };
  });
  return { extensions };
}

function freshness(found: UpdateStatus): Pick<ListedExtension, "latestVersion" | "updateStatus"> {
  if ("latestVersion" in found) return { latestVersion: found.latestVersion, updateStatus: found.status };
  if (found.status === "deprecated") return { latestVersion: found.installedVersion, updateStatus: "up_to_date" };
  return { latestVersion: null, updateStatus: "unknown_offline" };
}

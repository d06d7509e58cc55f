import { join, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { parseDocument, readText } from "../../domain/files/parse.ts";
import { compareVersions, dayOf } from "../../domain/models/type_version.ts";
import { MANIFEST_FILE, PUBLISHED_FIELDS } from "../../domain/packaging/manifest.ts";
import { requireName } from "../../domain/packaging/names.ts";
import type { Registry } from "../../domain/registry/registry.ts";
import { conform, record } from "../../domain/schemas/shapes.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

export interface VersionSuggestion {
  extensionName: string;
  currentPublished: string | null;
  publishedAt: null;
  nextVersion: string;
  channels?: Record<string, { latest: string }>;
}

/** What is published of an extension, and the version to publish next. */
export async function suggestVersion(
  registry: Registry,
  name: string,
  now: Date = new Date(),
): Promise<VersionSuggestion> {
  const { latestVersion = null, latestBeta, latestRc } = await registry.record(requireName(name)) ?? {};
  const early = Object.entries({ beta: latestBeta, rc: latestRc })
    .flatMap(([channel, latest]) => latest ? [[channel, { latest }]] : []);
  const today = dayOf(now);
  const highest = [latestVersion, latestBeta, latestRc].flatMap((version) => version ?? []).sort(compareVersions).pop();
  const micro = highest?.startsWith(`${today}.`) ? BigInt(highest.slice(today.length + 1)) + 1n : 1;
  return {
    extensionName: name,
    currentPublished: latestVersion,
    publishedAt: null,
    nextVersion: `${today}.${micro}`,
    channels: early.length ? Object.fromEntries(early) : undefined,
  };
}

/** Only the name is checked: the version there may be a placeholder for the one that is asked for. */
export function nameInManifest({ cwd, files }: Pick<Host, "cwd" | "files">, given: string): string {
  const path = resolve(cwd, given);
  const file = files.kind(path) === "folder" ? join(path, MANIFEST_FILE) : path;
  const text = readText(files, file);
  if (text === undefined) {
    throw new SwampError("not_found", `There is no manifest at ${file}`, {
      hint: "The path is relative to the current folder.",
    });
  }
  const named = record({ name: PUBLISHED_FIELDS.name });
  return conform<{ name: string }>(named, parseDocument(text, file), "manifest", file).name;
}

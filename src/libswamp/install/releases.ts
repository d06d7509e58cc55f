// From a name to a verified archive in a temporary folder. Nothing here touches the repository.
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import { preRelease } from "../../domain/installing/lockfile.ts";
import type { ReceivedArchive, Unpacked } from "../../domain/packaging/archives.ts";
import { type Channel, requireName, requireVersion, splitReference } from "../../domain/packaging/names.ts";
import type { SafetyFinding } from "../../domain/packaging/safety.ts";
import type { ExtensionRecord } from "../../domain/registry/registry.ts";
import { vetSources } from "../archives/vet_sources.ts";

const DEEPEST = 10;

/** One version to download. */
export interface Wanted {
  name: string;
  version: string;
  channel?: Channel;
  /** The lockfile's, which then counts in place of the registry's. */
  checksum?: string;
  record?: ExtensionRecord;
}

export interface Release extends Wanted, Unpacked {
  checksum: string;
  verified: boolean;
  serverUrl: string;
  warnings: SafetyFinding[];
}

/**
 * The given version, or the latest of the first of these channels that has one.
 * @throws SwampError if the registry has no such extension, or nothing on those channels.
 */
export async function choose(
  installer: Installer,
  { name, version }: { name: string; version?: string },
  channels: Channel[],
): Promise<Wanted> {
  requireName(name);
  if (version !== undefined) requireVersion(version);
  const registry = await installer.registry();
  const record = await registry.record(name);
  if (!record) {
    throw new SwampError("not_found", `The registry ${registry.url} has no extension ${name}`, {
      hint: "Look for it with swamp extension search. A private one needs swamp auth login.",
    });
  }
  const latest = { stable: record.latestVersion, rc: record.latestRc, beta: record.latestBeta };
  const preReleases = (["rc", "beta"] as const).filter((channel) => latest[channel]);
  if (version) {
    const channel = preReleases.find((one) => latest[one] === version) ?? preRelease(channels[0]);
    return { name, version, channel, record };
  }
  for (const channel of channels) {
    // A registry need not name its pre-releases in the record.
    const found = latest[channel] ?? (preRelease(channel) && (await registry.latest(name, channel))?.version);
    if (found) return { name, version: found, channel: preRelease(channel), record };
  }
  throw new SwampError("not_found", `${name} has no ${channels.join(" or ")} version`, {
    hint: preReleases.length
      ? `Take a pre-release with ${preReleases.map((channel) => `--channel ${channel}`).join(" or ")}.`
      : `See what it has with swamp extension info ${name}.`,
  });
}

/** What the work downloads is kept in temporary folders until it ends. */
export async function withDownloads<T>(installer: Installer, work: (downloads: Downloads) => Promise<T>): Promise<T> {
  const held: ReceivedArchive[] = [];
  try {
    return await work(new Downloads(installer, held));
  } finally {
    for (const archive of held) archive.discard();
  }
}

class Downloads {
  constructor(private readonly installer: Installer, private readonly held: ReceivedArchive[]) {}

  /** @throws SwampError if it is missing, is not what its checksum says, or is refused. */
  async get(wanted: Wanted): Promise<Release> {
    const { files, observer } = this.installer;
    const [name, version, channel] = [requireName(wanted.name), requireVersion(wanted.version), wanted.channel];
    const [registry, archives] = await Promise.all([this.installer.registry(), this.installer.archives()]);
    const expected = wanted.checksum || await registry.checksum(name, version, channel);
    const bytes = await registry.download(name, version, channel);
    if (!bytes) {
      throw new SwampError("not_found", `The registry ${registry.url} has no version ${version} of ${name}`, {
        hint: `See what it has with swamp extension info ${name}.`,
      });
    }
    const archive = await archives.receive(bytes);
    this.held.push(archive);
    const { checksum } = archive;
    if (!expected) warn(observer, `${name}@${version} is unverified: the registry has no checksum for it`);
    else if (expected !== checksum) {
      const says = `${wanted.checksum ? "the lockfile" : "the registry"} says ${expected}`;
      throw new SwampError("validation_failed", `The checksum of ${name}@${version} is ${checksum}, but ${says}`, {
        hint: wanted.checksum
          ? `Nothing was installed. If you trust what ${registry.url} has now: swamp extension pull ${name} --force`
          : "Nothing was installed. Try again, and tell the registry's owner if it stays so.",
      });
    }
    observer.progress(`Unpacking ${name}`);
    const unpacked = await archive.unpack(name).finally(() => observer.progress(undefined));
    const warnings = vetSources(files, unpacked);
    return { ...wanted, ...unpacked, checksum, verified: Boolean(expected), serverUrl: registry.url, warnings };
  }

  /** The release, then all that it needs and the lockfile lacks, depth first. */
  async withDependencies(first: Release): Promise<Release[]> {
    const known = new Set([first.name, ...this.installer.lock().keys()]);
    const releases = [first];
    const visit = async (parent: Release, depth: number): Promise<void> => {
      for (const dependency of parent.manifest.dependencies) {
        const { name, version } = splitReference(dependency);
        if (known.has(name)) continue;
        known.add(name);
        let release: Release;
        try {
          if (depth > DEEPEST) throw new SwampError("validation_failed", `The depth is past the limit of ${DEEPEST}`);
          const pinned = version && !/^[><=^~!]/.test(version) ? version : undefined;
          release = await this.get(await choose(this.installer, { name, version: pinned }, ["stable", "beta", "rc"]));
        } catch (error) {
          if (!(error instanceof SwampError)) throw error;
          const message = `${parent.name} depends on ${dependency}, which cannot be pulled. ${messageOf(error)}`;
          throw new SwampError(error.code, message, { hint: error.hint });
        }
        releases.push(release);
        await visit(release, depth + 1);
      }
    };
    await visit(first, 1);
    return releases;
  }
}

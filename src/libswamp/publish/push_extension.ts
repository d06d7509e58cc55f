import type { TrustFinding } from "../../domain/advisories/trust.ts";
import { SwampError } from "../../domain/common/errors.ts";
import { debug } from "../../domain/common/log.ts";
import { listed } from "../../domain/common/text.ts";
import { within } from "../../domain/common/timers.ts";
import { defined } from "../../domain/common/values.ts";
import { type Manifest, PUBLISHED_FIELDS } from "../../domain/packaging/manifest.ts";
import { type Channel, collectiveOf } from "../../domain/packaging/names.ts";
import type { SafetyFinding } from "../../domain/packaging/safety.ts";
import { compareWithPublished, type Issue } from "../../domain/publishing/gates.ts";
import { membersOf } from "../../domain/publishing/members.ts";
import { type PushSummary, summarise } from "../../domain/publishing/metadata.ts";
import type { Publishing } from "../../domain/publishing/publishing.ts";
import * as review from "../../domain/publishing/review.ts";
import type { Shipment } from "../../domain/publishing/shipment.ts";
import type { Publication, Registry } from "../../domain/registry/registry.ts";
import { suggestVersion } from "../listings/suggest_version.ts";
import { gather } from "./gather.ts";
import { type ManifestRequest, openSite } from "./site.ts";
import { PATIENCE_MS, vet, type Vetted } from "./vet.ts";

export interface PushRequest extends ManifestRequest {
  dryRun?: boolean;
  releaseNotes?: string;
  channel?: Channel;
  /** Makes the version today's date and the Unix time. */
  versionSuffix?: "epoch";
  skipUpgradeCheck?: boolean;
  /** Called once every gate has passed. Unless it gives `true`, nothing is uploaded. */
  onReady?(preview: PushPreview): boolean | Promise<boolean>;
  /** Whether to publish as `next`, since the manifest's version is taken. */
  mayBump?(taken: string, next: string): boolean;
}

export interface PushWarnings {
  dependencyTrustWarnings: TrustFinding[];
  reviewRuleWarnings: review.ReviewWarning[];
  warnings: SafetyFinding[];
  versionDriftWarnings: Issue[];
  versionBumpUpgradeWarnings: Issue[];
}

export interface PushPreview {
  summary: PushSummary;
  warnings: PushWarnings;
}

interface Packed {
  name: string;
  version: string;
  archiveSize: number;
}

type Counted = "model" | "workflow" | "bundle" | "vault" | "driver" | "datastore" | "report" | "skill";
export type Pushed =
  | Packed & { status: "dry_run" }
  | Packed & Record<`${Counted}Count`, number> & {
    extensionId: string;
    channel: Channel;
    visibility: "public" | "private";
  };

type Published = Awaited<ReturnType<Registry["latest"]>>;

const RESERVED = ["swamp", "si"];

/**
 * Checks, packs and publishes an extension. `undefined` if `onReady` declined.
 * @throws SwampError for the first step that fails; a `Refusal` has a gate's findings as data.
 */
export async function pushExtension(ports: Publishing, request: PushRequest): Promise<Pushed | undefined> {
  const { workspace, registry, archives } = ports;
  const { dryRun, channel = "stable" } = request;
  const site = openSite(ports, request);
  const manifest = withFlags(site.manifest, request);
  const { name } = manifest;
  const checked = { ...await gather(site), manifest };
  if (!dryRun) await requireMembership(ports, collectiveOf(name));

  const patienceMs = PATIENCE_MS[dryRun ? "rehearsal" : "push"];
  const [vetted, published] = await Promise.all([
    vet(ports, checked, request, patienceMs),
    ifAnswered(ports, () => registry.credentials && within(patienceMs, registry.latest(name, channel))),
  ]);
  const version = dryRun || published?.version !== manifest.version
    ? manifest.version
    : await otherVersion(ports, manifest, request);
  const shipment = { ...checked, manifest: { ...manifest, version } };
  workspace.observer.progress(`Packing ${name}`);
  const archive = await archives.pack(membersOf(shipment, vetted.built))
    .finally(() => workspace.observer.progress(undefined));
  const warnings = await warningsOf(workspace, checked, vetted, version, published);
  if (request.skipUpgradeCheck) warnings.versionBumpUpgradeWarnings = [];
  const agreed = await request.onReady?.({ summary: summarise(shipment, vetted.built), warnings }) ?? true;
  if (dryRun) return { name, version, archiveSize: archive.length, status: "dry_run" };
  if (!agreed) return undefined;

  const { extensionId } = await registry.publish(publicationOf(shipment.manifest, channel), archive, vetted.metadata)
    .catch((error) => {
      throw error instanceof SwampError && error.details?.status === 409 ? taken(shipment.manifest, error) : error;
    });
  const record = await ifAnswered(ports, () => registry.record(name));
  const visibility = record?.isPrivate ? "private" : "public";
  return { name, version, extensionId, archiveSize: archive.length, ...countsOf(shipment), channel, visibility };
}

function withFlags(manifest: Manifest, { releaseNotes, versionSuffix }: PushRequest): Manifest {
  const problem = releaseNotes && PUBLISHED_FIELDS.releaseNotes.rule(releaseNotes);
  if (problem) throw new SwampError("invalid_usage", `--release-notes ${problem}`, { hint: "Shorten them." });
  const now = new Date();
  const today = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
  const version = versionSuffix && `${today.replaceAll("-", ".")}.${Math.floor(now.getTime() / 1000)}`;
  return { ...manifest, ...defined({ releaseNotes, version }) as Partial<Manifest> };
}

/** For what a push can do without. */
async function ifAnswered<T>({ workspace }: Publishing, ask: () => Promise<T> | undefined): Promise<T | undefined> {
  try {
    return await ask();
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    debug(workspace.observer, `Going on without the registry's answer: ${error.message}`);
    return undefined;
  }
}

async function requireMembership({ registry }: Publishing, collective: string): Promise<void> {
  const { collectives } = await registry.whoami().catch((error) => {
    const username = registry.credentials?.username;
    const isSilent = error instanceof SwampError && error.code !== "not_authenticated";
    if (!isSilent || !username || RESERVED.includes(collective)) throw error;
    if (username === collective) return { collectives: [username] };
    throw new SwampError(
      error.code,
      `Cannot confirm that ${username} belongs to @${collective}: ${error.message}`,
      error,
    );
  });
  if (collectives.includes(collective)) return;
  const own = listed(collectives.map((one) => `@${one}`));
  throw new SwampError("validation_failed", `You do not belong to the collective @${collective}; yours are ${own}`, {
    hint: "Name the extension after one of them, or ask for membership.",
  });
}

function taken({ name, version }: Manifest, cause?: SwampError): SwampError {
  const message = `${name}@${version} is published already${cause ? `. ${cause.message}` : ""}`;
  return new SwampError("already_exists", message, {
    hint: `A published version never changes. swamp extension version ${name} gives the next one.`,
  });
}

async function otherVersion({ registry }: Publishing, manifest: Manifest, { mayBump }: PushRequest): Promise<string> {
  const next = mayBump && (await suggestVersion(registry, manifest.name)).nextVersion;
  if (next && mayBump(manifest.version, next)) return next;
  throw taken(manifest);
}

async function warningsOf(
  { files, env }: Publishing["workspace"],
  shipment: Shipment,
  { built, trust, warnings }: Vetted,
  version: string,
  published: Published,
): Promise<PushWarnings> {
  const { SWAMP_EXTENSION_REVIEW_DIR, TMPDIR, TMP, TEMP } = env();
  const folder = SWAMP_EXTENSION_REVIEW_DIR || TMPDIR || TMP || TEMP || "/tmp";
  const report = review.reportPath(folder, shipment.manifest.name, await review.reviewHash(files, shipment));
  const { drift = [], withoutUpgrades = [] } = published ? compareWithPublished(version, built, published) : {};
  return {
    dependencyTrustWarnings: trust.warnings,
    reviewRuleWarnings: [
      ...review.ruleWarnings(files, shipment, built),
      ...review.reportWarnings(files, shipment, report),
    ],
    warnings,
    versionDriftWarnings: drift,
    versionBumpUpgradeWarnings: withoutUpgrades,
  };
}

function publicationOf(manifest: Manifest, channel: Channel): Publication {
  const { name, version, description = "", dependencies, platforms, labels, repository, binaries } = manifest;
  const releaseNotes = manifest.releaseNotes || undefined;
  return { name, version, description, dependencies, platforms, labels, repository, releaseNotes, binaries, channel };
}

function countsOf({ entries, files, skills }: Shipment): Record<`${Counted}Count`, number> {
  const of = (wanted: string): number => entries.filter(({ kind }) => kind === wanted).length;
  return {
    modelCount: of("model"),
    workflowCount: files.workflows.length,
    bundleCount: entries.length,
    vaultCount: of("vault"),
    driverCount: of("driver"),
    datastoreCount: of("datastore"),
    reportCount: of("report"),
    skillCount: skills.length,
  };
}

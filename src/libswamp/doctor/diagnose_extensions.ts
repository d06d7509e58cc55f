import { basename, relative } from "pathe";
import { explain, SwampError } from "../../domain/common/errors.ts";
import { defined } from "../../domain/common/values.ts";
import type { CatalogWarning } from "../../domain/extensions/catalog.ts";
import { type Kind, type KindName, KINDS } from "../../domain/extensions/kinds.ts";
import type { ExtensionLoader, IndexedFile, LoadState } from "../../domain/extensions/loader.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { collisions, inspectPulled, type OrphanFile } from "./extension_warnings.ts";

type Status = "pass" | "fail";

/** The files of one extension: a pulled one, a source, or all of the repository's own. */
interface Aggregate {
  name: string;
  version: string;
  origin: IndexedFile["from"];
  sourceCount: number;
  stateDistribution: Record<string, number>;
}

export interface SourceDetail {
  sourcePath: string;
  stateTag: LoadState;
  fingerprint: string;
  bundlePath: string;
  kind: KindName;
  lastError?: string;
}

/** The empty lists and zero counts concern an index that can disagree with the files. Ours was just rebuilt. */
export interface ExtensionDiagnosis {
  overallStatus: Status;
  registries: Record<string, { registry: string; status: Status }>;
  aggregateState: {
    aggregates: Aggregate[];
    sourceDetails: SourceDetail[];
    catalogOrphans: never[];
    bundleOrphans: { absolutePath: string; repoRelativePath: string; bundleDir: string }[];
    totalSources: number;
    healthySources: number;
    orphanRowCount: 0;
    orphanBundleFileCount: number;
  };
  orphanFiles: OrphanFile[];
  /** By kind: why its files could not even be listed. */
  loaderErrors: Record<string, string>;
  warnings: CatalogWarning[];
  recentTransitions: never[];
  denoPath: string;
}

/** The other kinds are listed only when they have files. */
const ALWAYS_LISTED: KindName[] = ["model", "vault", "datastore", "report"];
// deno-fmt-ignore
const STATES = [
  "Indexed", "Bundled", "BundleBuildFailed", "ValidationFailed", "EntryPointUnreadable", "OrphanedBundleOnly",
  "Tombstoned",
];

/** Builds and imports every extension file again, the kinds side by side. A broken file is a finding, not an error. */
export async function diagnoseExtensions(workspace: Workspace): Promise<ExtensionDiagnosis> {
  const { loader } = workspace.catalog;
  if (!loader) throw new Error("A repository's catalog has a loader");
  const kinds = await Promise.all(Object.values(KINDS).map((kind) => rebuild(workspace, loader, kind)));
  const files = kinds.flatMap(({ files }) => files);
  const bundleOrphans = kinds.flatMap(({ orphans }) => orphans);
  const registries = kinds.filter(({ name, files, error }) => ALWAYS_LISTED.includes(name) || files.length || error)
    .map(({ name, files, error }) => ({ registry: name, status: statusOf(!error && files.every(isHealthy)) }));
  const pulled = loader.pulled();
  const { orphanFiles, warnings } = inspectPulled(workspace, pulled);
  return {
    overallStatus: statusOf(registries.every(({ status }) => status === "pass")),
    registries: Object.fromEntries(registries.map((entry) => [entry.registry, entry])),
    aggregateState: {
      aggregates: aggregates(workspace, files, pulled),
      sourceDetails: files.map(({ path, state, fingerprint, bundlePath, kind, error }) =>
        defined({ sourcePath: path, stateTag: state, fingerprint, bundlePath, kind, lastError: error })
      ),
      catalogOrphans: [],
      bundleOrphans,
      totalSources: files.length,
      healthySources: files.filter(isHealthy).length,
      orphanRowCount: 0,
      orphanBundleFileCount: bundleOrphans.length,
    },
    orphanFiles,
    loaderErrors: Object.fromEntries(kinds.flatMap(({ name, error }) => error ? [[name, error]] : [])),
    warnings: [...await collisions(workspace, files), ...warnings],
    recentTransitions: [],
    denoPath: loader.runtimePath(),
  };
}

async function rebuild({ catalog, root }: Workspace, loader: ExtensionLoader, { name, cache }: Kind) {
  try {
    const files = await catalog.files(name, "fresh");
    const orphans = loader.orphanBundles(name, files)
      .map((path) => ({ absolutePath: path, repoRelativePath: relative(root, path), bundleDir: cache }));
    return { name, files, orphans };
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    return { name, files: [], orphans: [], error: explain(error) };
  }
}

function aggregates({ root }: Workspace, files: IndexedFile[], pulled: Map<string, { version: string }>): Aggregate[] {
  const groups = Map.groupBy(files, (file) => file.pulled ?? (file.from === "local" ? root : file.root));
  return Array.from(groups, ([key, members]) => ({
    name: members[0].pulled ?? `@${members[0].from}/${basename(key)}`,
    version: pulled.get(key)?.version || "0.0.0",
    origin: members[0].from,
    sourceCount: members.length,
    stateDistribution: Object.fromEntries(
      STATES.map((tag) => [tag, members.filter(({ state }) => state === tag).length]),
    ),
  }));
}

function isHealthy({ state }: IndexedFile): boolean {
  return state === "Indexed";
}

function statusOf(good: boolean): Status {
  return good ? "pass" : "fail";
}

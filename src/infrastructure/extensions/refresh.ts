// Brings one kind's index up to date. A warm command spends its time here, once for each of perhaps thousands of files.
import { join, relative } from "pathe";
import { sha256 } from "../../domain/common/hash.ts";
import { memoize, own } from "../../domain/common/values.ts";
import { looksLikeEntry } from "../../domain/extensions/kinds.ts";
import type { IndexedFile } from "../../domain/extensions/loader.ts";
import { diskReader } from "../files/disk_reader.ts";
import { isUnwritable } from "../files/spare_folder.ts";
import { type Stamp, Stamps } from "../files/stamp.ts";
import type { BuildRequest, BuildSite, Built } from "./builder.ts";
import type { Candidate } from "./discovery.ts";
import { FileStates, whyUnreadable } from "./file_states.ts";
import { type IndexEntry, readIndex, saveIndex } from "./index_file.ts";
import { filesMatching, type Pattern } from "./patterns.ts";
import { projectFileFinder } from "./project_files.ts";
import type { Shortcut } from "./shortcut.ts";

/** What to do with a file that has not changed. A `retry` imports its bundle again if it has one, and else builds it. */
export type Redo = (path: string, entry: IndexEntry) => "rebuild" | "retry" | false;

type KeyOf = (path: string) => string;
type Site = Omit<BuildSite, "onInputs"> & { version: string; shortcut?: Shortcut };

/** The entry files among the candidates, each built if it is new or stale. */
export async function refreshIndex(candidates: Candidate[], redo: Redo, site: Site): Promise<IndexedFile[]> {
  const stamps = new Stamps(site.repository, candidates.length);
  try {
    return await refresh(candidates, redo, site, (key) => stamps.of(key));
  } finally {
    stamps.close();
  }
}

async function refresh(
  candidates: Candidate[],
  redo: Redo,
  site: Site,
  stampOfKey: (key: string) => Stamp | undefined,
): Promise<IndexedFile[]> {
  const { kind, repository, cache, version, shortcut } = site;
  const prefix = `${repository}/`;
  const keyOf = (path: string): string => path.startsWith(prefix) ? path.slice(prefix.length) : relative(prefix, path);
  const saved = readIndex(cache, version);
  const states = new FileStates(saved.files, (key) => prefix + key, stampOfKey, (text) => looksLikeEntry(kind, text));
  const keys = candidates.map(({ path }) => keyOf(path));
  await states.look(keys);
  const inputs = new Set<string>();
  keys.forEach((key) => own(saved.entries, key)?.inputs.forEach((input) => input === key || inputs.add(input)));
  await states.look(inputs);

  const projectFilesOf = projectFileFinder(shortcut?.reader ?? diskReader);
  const configsOf = memoize((projectFiles: string[]) => projectFiles.map(keyOf).join());
  const entries: Record<string, IndexEntry> = {};
  const stale: BuildRequest[] = [];
  candidates.forEach((file, index) => {
    const key = keys[index];
    const unreadable = file.unreadable ?? whyUnreadable(states.current[key]);
    if (unreadable) entries[key] = { ...UNREADABLE, error: unreadable, lost: lostBy(own(saved.entries, key)) };
    if (!states.current[key][2]) return;
    const projectFiles = projectFilesOf(file);
    const entry = own(saved.entries, key);
    const current = entry?.configs === configsOf(projectFiles) && entry.state !== UNREADABLE.state &&
      !entry.disturbed &&
      entry.inputs.every((input) => states.isUnchanged(input)) &&
      !entry.patterns?.some((pattern) => hasNewMatch(pattern, entry, repository, keyOf));
    const again = current ? redo(file.path, entry) : "rebuild";
    if (entry && !again) entries[key] = entry;
    else {stale.push({
        file,
        projectFiles,
        earlier: again === "retry" ? entry && asBuilt(entry, repository) : undefined,
      });}
  });

  if (stale.length) Object.assign(entries, await build(stale, states, keyOf, saved.entries, site));
  const files = candidates.map((file, index) => {
    const entry = own(entries, keys[index]);
    return entry?.summary || entry?.error ? indexed(file, entry, cache) : undefined;
  }).filter((file) => file !== undefined);
  try {
    if (stale.length || states.changed) saveIndex(cache, { ...saved, files: states.current, entries }, site.writer);
    else if (Object.values(entries).every(isSettled)) shortcut?.leave(files, states.current, site.writer);
  } catch (error) {
    if (!isUnwritable(error, cache)) throw error;
  }
  return files;
}

/** Whether it can change only with its files. */
function isSettled({ state, passing, patterns }: IndexEntry): boolean {
  return state !== UNREADABLE.state && !passing && !patterns;
}

const UNREADABLE: IndexEntry = { state: "EntryPointUnreadable", inputs: [], configs: "", fingerprint: "" };

function lostBy(before: IndexEntry | undefined): IndexEntry["lost"] {
  return before?.summary ?? before?.lost;
}

function hasNewMatch([start, end]: Pattern, { inputs }: IndexEntry, repository: string, keyOf: KeyOf): boolean {
  return filesMatching([join(repository, start), end]).some((path) => !inputs.includes(keyOf(path)));
}

function asBuilt(entry: IndexEntry, repository: string): Built {
  return {
    outcome: entry,
    inputs: entry.inputs.map((key) => join(repository, key)),
    patterns: entry.patterns?.map(([start, end]) => [join(repository, start), end]),
  };
}

async function build(
  stale: BuildRequest[],
  states: FileStates,
  keyOf: KeyOf,
  before: Record<string, IndexEntry>,
  site: Site,
): Promise<Record<string, IndexEntry>> {
  const onInputs = (paths: string[]): Promise<void> => states.look(paths.map(keyOf));
  await onInputs(stale.flatMap(({ projectFiles }) => projectFiles));
  const { buildAll } = await import("./builder.ts");
  const built = await buildAll(stale, { ...site, onInputs });
  await onInputs(built.flatMap(({ inputs }) => inputs));
  const wasDisturbed = memoize((key: string) => states.wasDisturbed(key));
  const entries = stale.map(async ({ file, projectFiles }, index): Promise<[string, IndexEntry]> => {
    const { outcome, patterns } = built[index];
    const inputs = [...new Set([...built[index].inputs, ...projectFiles])].sort().map(keyOf);
    const fingerprint = await sha256(inputs.map((key) => states.current[key][1]).join());
    return [keyOf(file.path), {
      ...outcome,
      lost: outcome.error ? lostBy(own(before, keyOf(file.path))) : undefined,
      inputs,
      // A start may end in a slash, which the key of a path outside the repository would lose.
      patterns: patterns?.length
        ? patterns.map(([start, end]) => [keyOf(`${start}*`).slice(0, -1) || "./", end])
        : undefined,
      configs: projectFiles.map(keyOf).join(),
      disturbed: outcome.disturbed || inputs.some(wasDisturbed) || undefined,
      fingerprint,
    }];
  });
  return Object.fromEntries(await Promise.all(entries));
}

function indexed({ kind, from, folder, root, pulled, path }: Candidate, entry: IndexEntry, cache: string): IndexedFile {
  const { state, summary, error, lost, fingerprint, bundle, usesCel, usesDescriptors, trespass } = entry;
  const bundlePath = bundle ? `${cache}/${bundle}` : "";
  // deno-fmt-ignore
  return {
    kind, from, folder, root, pulled, path, state, summary, error, lost, fingerprint, bundlePath, usesCel, trespass,
    usesDescriptors,
  };
}

// Brings one kind's index up to date. A warm command spends its time here, once for each of perhaps thousands of files.
import { relative } from "pathe";
import { sha256 } from "../../domain/common/hash.ts";
import { own } from "../../domain/common/values.ts";
import { looksLikeEntry } from "../../domain/extensions/kinds.ts";
import type { IndexedFile } from "../../domain/extensions/loader.ts";
import type { BuildRequest, BuildSite } from "./builder.ts";
import type { Candidate } from "./discovery.ts";
import { FileStates, whyUnreadable } from "./file_states.ts";
import { type IndexEntry, readIndex, saveIndex } from "./index_file.ts";
import { projectFileFinder } from "./project_files.ts";

/** Whether to build a file again although it has not changed. */
export type Redo = (path: string, entry: IndexEntry) => boolean;

type Site = Omit<BuildSite, "onInputs"> & { version: string };

/** The entry files among the candidates, each built if it is new or stale. */
export async function refreshIndex(candidates: Candidate[], redo: Redo, site: Site): Promise<IndexedFile[]> {
  const { kind, repository, cache, version } = site;
  const prefix = `${repository}/`;
  const keyOf = (path: string): string => path.startsWith(prefix) ? path.slice(prefix.length) : relative(prefix, path);
  const saved = readIndex(cache, version);
  const states = new FileStates(saved.files, (key) => prefix + key, (text) => looksLikeEntry(kind, text));
  const keys = candidates.map(({ path }) => keyOf(path));
  await states.look(keys);
  await states.look(keys.flatMap((key) => own(saved.entries, key)?.inputs ?? []));

  const projectFilesOf = projectFileFinder();
  const entries: Record<string, IndexEntry> = {};
  const stale: BuildRequest[] = [];
  candidates.forEach((file, index) => {
    const key = keys[index];
    if (!states.current[key][2]) return;
    const projectFiles = projectFilesOf(file);
    const entry = own(saved.entries, key);
    const current = entry?.configs === projectFiles.map(keyOf).join() && !redo(file.path, entry) &&
      entry.inputs.every((input) => states.isUnchanged(input));
    if (current) entries[key] = entry;
    else stale.push({ file, projectFiles });
  });

  if (stale.length) Object.assign(entries, await build(stale, states, keyOf, site));
  if (stale.length || states.changed) {
    saveIndex(cache, { builder: version, files: states.current, entries }, site.writer);
  }
  return candidates.flatMap((file, index) => {
    const unreadable = file.unreadable ?? whyUnreadable(states.current[keys[index]]);
    const entry = unreadable ? { ...UNREADABLE, error: unreadable } : own(entries, keys[index]);
    return entry?.summary || entry?.error ? indexed(file, entry, cache) : [];
  });
}

const UNREADABLE: IndexEntry = { state: "EntryPointUnreadable", inputs: [], configs: "", fingerprint: "" };

async function build(
  stale: BuildRequest[],
  states: FileStates,
  keyOf: (path: string) => string,
  site: Site,
): Promise<Record<string, IndexEntry>> {
  const onInputs = (paths: string[]): Promise<void> => states.look(paths.map(keyOf));
  await onInputs(stale.flatMap(({ projectFiles }) => projectFiles));
  const { buildAll } = await import("./builder.ts");
  const built = await buildAll(stale, { ...site, onInputs });
  await onInputs(built.flatMap(({ inputs }) => inputs));
  const entries = stale.map(async ({ file, projectFiles }, index): Promise<[string, IndexEntry]> => {
    const inputs = [...built[index].inputs, ...projectFiles].sort().map(keyOf);
    const fingerprint = await sha256(inputs.map((key) => states.current[key][1]).join());
    return [keyOf(file.path), {
      ...built[index].outcome,
      inputs,
      configs: projectFiles.map(keyOf).join(),
      fingerprint,
    }];
  });
  return Object.fromEntries(await Promise.all(entries));
}

function indexed({ kind, from, folder, root, pulled, path }: Candidate, entry: IndexEntry, cache: string): IndexedFile {
  const { state, summary, error, fingerprint, bundle, usesCel } = entry;
  const bundlePath = bundle ? `${cache}/${bundle}` : "";
  return { kind, from, folder, root, pulled, path, state, summary, error, fingerprint, bundlePath, usesCel };
}

// Holds the folders of data to their format, and mends what can be mended without deleting content.
import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";
import { oneLine } from "../../domain/common/text.ts";
import type { DataCheck, DataProblem } from "../../domain/data/data_store.ts";
import type { ModelRef } from "../../domain/data/metadata.ts";
import { diskReader, ifPresent, smallText } from "../files/disk_reader.ts";
import { isTemporary, temporaryIn } from "../files/file_steps.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { parentOf } from "../files/write_boundary.ts";
import { isComplete, markedVersion, modelFolders, numbered, readMetadata, subfolders } from "./data_layout.ts";
import { fileChecksum } from "./file_checksum.ts";

/** A temporary file beside the entries may be a lock that someone is taking just now, and a folder a new entry. */
const IN_THE_MAKING_MS = 60_000;

export interface CheckSite {
  root: string;
  /** Given only to repair. */
  writer?: SafeWriter;
  onProgress(versionsChecked: number): void;
}

export async function checkData(models: ModelRef[] | undefined, site: CheckSite): Promise<DataCheck> {
  const check: DataCheck = { versionsChecked: 0, problems: [], repaired: [] };
  if (site.writer) clearStages(parentOf(site.root), site.writer, check);
  for (const { type, id } of models ?? modelFolders(site.root)) {
    const home = `${site.root}/${type}/${id}`;
    if (site.writer) clear(temporaryFiles(home).filter(isOld), site.writer, check);
    for (const name of subfolders(home)) {
      check.problems.push(...await guarded(`${home}/${name}`, () => checkEntry(home, name, site, check)));
    }
  }
  return check;
}

async function checkEntry(home: string, name: string, site: CheckSite, check: DataCheck): Promise<DataProblem[]> {
  const entry = `${home}/${name}`;
  const folders = numbered(entry);
  const versions = folders.filter((version) => isComplete(`${entry}/${version}`));
  const problems: DataProblem[] = [];
  for (const version of versions) {
    const folder = `${entry}/${version}`;
    problems.push(...await guarded(`${folder}/metadata.yaml`, () => checkVersion(folder, name, version)));
    site.onProgress(++check.versionsChecked);
  }
  const newest = versions.at(-1);
  const wrong = wrongMark(entry, newest);
  if (!site.writer) return wrong && !wasInterrupted(entry, newest) ? [...problems, wrong] : problems;
  if (wrong) {
    if (newest) site.writer.write(wrong.path, String(newest));
    else site.writer.remove(wrong.path);
    check.repaired.push(wrong);
  }
  clear([entry, ...folders.map((version) => `${entry}/${version}`)].flatMap(temporaryFiles), site.writer, check);
  return problems;
}

async function checkVersion(folder: string, name: string, version: number): Promise<DataProblem[]> {
  const metadata = readMetadata(folder);
  const problems: DataProblem[] = [];
  const note = (file: string, problem: string): number => problems.push({ path: `${folder}/${file}`, problem });
  if (metadata.name !== name) note("metadata.yaml", `it gives the name "${metadata.name}", not "${name}"`);
  if (metadata.version !== version) note("metadata.yaml", `it gives the version ${metadata.version}, not ${version}`);
  const raw = diskReader.kind(`${folder}/raw`) === "file" ? await fileChecksum(`${folder}/raw`) : undefined;
  if (!raw) note("raw", "the content is missing");
  else if ((metadata.size ?? raw.size) !== raw.size) {
    note("raw", `its size is ${raw.size} bytes, not ${metadata.size}, so its checksum cannot hold`);
  } else if ((metadata.checksum ?? raw.checksum) !== raw.checksum) {
    note("raw", "its checksum differs from the one in its metadata");
  }
  return problems;
}

function wrongMark(entry: string, newest: number | undefined): DataProblem | undefined {
  const marked = markedVersion(entry);
  if (marked === newest) return undefined;
  const says = marked === undefined ? "it is missing or holds no number" : `it points to version ${marked}`;
  const truth = newest ? `the latest version is ${newest}` : "no version has a metadata.yaml";
  return { path: `${entry}/latest`, problem: `${says}, but ${truth}` };
}

/**
 * A writer that was stopped between its change to the versions and that to `latest` has left a temporary file: the next
 * `latest`, or a second name of the new version's metadata.
 */
function wasInterrupted(entry: string, newest: number | undefined): boolean {
  return temporaryFiles(entry).some((path) => smallText(path) === String(newest ?? "")) ||
    temporaryFiles(`${entry}/${newest}`).some((path) =>
      smallText(path) === smallText(`${entry}/${newest}/metadata.yaml`)
    ) ||
    markedVersion(entry) === newest;
}

function isOld(path: string): boolean {
  return Date.now() - Number(ifPresent(() => Deno.lstatSync(path))?.mtime) > IN_THE_MAKING_MS;
}

function clearStages(workshop: string, writer: SafeWriter, { repaired }: DataCheck): void {
  for (const path of subfolders(workshop).map((name) => `${workshop}/${name}`)) {
    if (!isTemporary(path) || !isOld(path)) continue;
    // In one step, so that a writer who does still use it cannot publish what is half removed.
    const doomed = temporaryIn(workshop);
    writer.move(path, doomed);
    writer.remove(doomed);
    repaired.push({ path, problem: "an abandoned temporary folder" });
  }
}

function temporaryFiles(folder: string): string[] {
  return diskReader.list(folder).filter(({ name, kind }) => kind === "file" && name.endsWith(".tmp"))
    .map(({ name }) => `${folder}/${name}`);
}

function clear(paths: string[], writer: SafeWriter, { repaired }: DataCheck): void {
  for (const path of paths) {
    writer.remove(path);
    repaired.push({ path, problem: "an abandoned temporary file" });
  }
}

/** What cannot be read is one more problem, and no reason to stop. */
async function guarded(path: string, check: () => Promise<DataProblem[]>): Promise<DataProblem[]> {
  try {
    return await check();
  } catch (error) {
    if (!(error instanceof SwampError || errnoOf(error))) throw error;
    return [{
      path,
      problem: oneLine(messageOf(error).replace(`${path}:`, "").replace(/^(\d+):(\d+):/, "line $1, column $2:")),
    }];
  }
}

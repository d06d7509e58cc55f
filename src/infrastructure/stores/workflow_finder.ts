import { basename, join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { compareText } from "../../domain/common/text.ts";
import { memoize, valueAt } from "../../domain/common/values.ts";
import { decodeText, DOCUMENT_LIMIT } from "../../domain/files/decode.ts";
import { MEANT_AS_YAML, parseDocument } from "../../domain/files/parse.ts";
import { shownPath, walkFiles } from "../../domain/files/paths.ts";
import { parseWorkflow } from "../../domain/workflows/read_workflow.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type {
  BrokenWorkflow,
  StoredWorkflow,
  WorkflowFile,
  WorkflowScan,
} from "../../domain/workflows/workflow_store.ts";
import { forgivingReader, isSearched } from "../extensions/discovery.ts";
import { sourceFolders } from "../extensions/sources.ts";
import { diskReader } from "../files/disk_reader.ts";

export interface WorkflowPlaces {
  repository: string;
  /** The folder of the repository's own extension workflows. */
  extensions(): string;
  /** That of each pulled extension. */
  pulled(): string[];
}

/** With `loose`, it lies among YAML of other kinds. */
type Candidate = WorkflowFile & { loose?: boolean };

const OWN_FILE = /^workflow-.*\.yaml$/;

/** Reads the workflow files of a repository, its sources and its pulled extensions, in that order. */
export class WorkflowFinder {
  readonly #warnOnce = memoize((text: string) => warn(this.observer, text));
  /** By path. A step that calls a workflow for each of many elements parses it once. */
  readonly #parsed = new Map<string, { text: string; workflow: Promise<Workflow> }>();

  constructor(private readonly places: WorkflowPlaces, private readonly observer: Observer) {}

  async scan(): Promise<WorkflowScan> {
    const scan: WorkflowScan = { found: [], hidden: [], broken: [], misnamed: [], files: [] };
    const [names, seen] = [new Set<string>(), new Set<string>()];
    for await (const candidate of this.#candidates()) {
      // Two places may overlap, and a file and a link to it are one workflow.
      const real = diskReader.resolve(candidate.path);
      const loaded = seen.has(real) ? undefined : await this.#load(candidate);
      seen.add(real);
      if (!loaded) continue;
      scan.files.push(loaded);
      if ("error" in loaded) scan.broken.push(loaded);
      else {
        scan[names.has(loaded.workflow.name) ? "hidden" : "found"].push(loaded);
        names.add(loaded.workflow.name);
      }
    }
    for (const path of this.#ownYaml().filter((path) => !seen.has(diskReader.resolve(path)))) {
      const error = this.#refusal(path, "only files named workflow-*.yaml are read", "Rename it.");
      scan.misnamed.push({ path, readOnly: false, error });
      const loaded = path.endsWith(".yaml") && await this.#load({ path, readOnly: false });
      if (loaded) scan.files.push(loaded);
    }
    scan.files.sort((a, b) => a.readOnly || b.readOnly ? +a.readOnly - +b.readOnly : compareText(a.path, b.path));
    return scan;
  }

  async named(name: string): Promise<StoredWorkflow | undefined> {
    for await (const candidate of this.#candidates()) {
      // Any other name may be escaped or folded in the file.
      const loaded = await this.#load(candidate, /^[\w@/-]+$/.test(name) ? name : "");
      if (loaded && "workflow" in loaded && loaded.workflow.name === name) return loaded;
    }
    return undefined;
  }

  async *#candidates(): AsyncGenerator<Candidate> {
    yield* this.#ownYaml().filter((path) => OWN_FILE.test(basename(path))).map((path) => ({ path, readOnly: false }));
    yield* this.#below(this.places.extensions());
    const sources = await sourceFolders(this.places.repository, { folder: "workflows" }, this.#warnOnce);
    for (const { folder, loose } of sources) yield* this.#below(folder, loose);
    for (const folder of this.places.pulled()) yield* this.#below(folder);
  }

  #ownYaml(): string[] {
    const folder = join(this.places.repository, "workflows");
    return diskReader.list(folder).filter(({ name, kind }) => kind !== "folder" && MEANT_AS_YAML.test(name))
      .map(({ name }) => `${folder}/${name}`);
  }

  #below(folder: string, loose = false): Candidate[] {
    const reader = forgivingReader((_folder, reason) => this.#warnOnce(`Not looking for workflows: ${reason}`));
    const enter = (inner: string, depth: number): boolean => !loose || isSearched(inner, depth, loose);
    return walkFiles(reader, folder, { enter, followLinks: true })
      .filter((path) => path.endsWith(".yaml") && !(loose && basename(path).startsWith("_")))
      .map((path) => ({ path, readOnly: true, loose }));
  }

  /** `undefined` if the file is not meant as a workflow, or its text lacks `containing`. */
  async #load({ loose, ...file }: Candidate, containing = ""): Promise<StoredWorkflow | BrokenWorkflow | undefined> {
    let bytes: Uint8Array | undefined;
    let text: string | undefined;
    try {
      bytes = diskReader.read(file.path, DOCUMENT_LIMIT);
      if (!bytes) throw this.#refusal(file.path, "a symlink to a file that is missing", "Remove it.");
      text = decodeText(bytes, shownPath(this.places.repository, file.path));
      const isManifest = file.readOnly && basename(file.path) === "manifest.yaml";
      if ((loose || isManifest) && !/(^|[{,]\s*)["']?jobs["']?\s*:/m.test(text)) return undefined;
      return text.includes(containing) ? { ...file, workflow: await this.#parse(file.path, text) } : undefined;
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;

      // In any legacy encoding, the name and the id are still ASCII.
      text ??= new TextDecoder().decode(bytes);
      return { ...file, name: topLevel(text, "name"), id: topLevel(text, "id"), error };
    }
  }

  #parse(path: string, text: string): Promise<Workflow> {
    const kept = this.#parsed.get(path);
    if (kept?.text === text) return kept.workflow;
    const workflow = parseWorkflow(text, shownPath(this.places.repository, path));
    this.#parsed.set(path, { text, workflow });
    return workflow;
  }

  #refusal(path: string, problem: string, hint: string): SwampError {
    return new SwampError("invalid_file", problem, { place: { file: shownPath(this.places.repository, path) }, hint });
  }
}

/** A key's value in a file that may not even parse. */
function topLevel(text: string, key: string): string | undefined {
  const line = new RegExp(`^${key}:.*`, "m").exec(text)?.[0];
  for (const part of [line, text]) {
    try {
      const value = valueAt(parseDocument(part ?? "", ""), [key]);
      if (typeof value === "string" || typeof value === "number") return String(value);
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
    }
  }
  // Such as a scoped name without its quotes.
  return line?.slice(key.length + 1).replace(/ #.*|["']/g, "").trim() || undefined;
}

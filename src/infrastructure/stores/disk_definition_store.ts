import { basename, dirname, extname, relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { deepCopy, defined, type Fields, isFields, memoize } from "../../domain/common/values.ts";
import type { Area } from "../../domain/datastores/area.ts";
import { editYaml } from "../../domain/files/edit_yaml.ts";
import { MEANT_AS_YAML, parseDocument, readDocument, readText } from "../../domain/files/parse.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { isInside, relativePath } from "../../domain/files/paths.ts";
import { type Definition, definitionFile, toDefinition } from "../../domain/models/definition.ts";
import type {
  DefinitionStore,
  EvaluatedCopy,
  SkippedFile,
  StoredDefinition,
} from "../../domain/models/definition_store.ts";
import { conform, listOf, mapOf, record } from "../../domain/schemas/shapes.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { quickStamp, type Stamp } from "../files/stamp.ts";
import { parentOf } from "../files/write_boundary.ts";
import { DefinitionFiles } from "./definition_files.ts";

export interface DefinitionFolders {
  repository: string;
  models: string;
  autoCreated: Area;
  evaluated: Area;
}

/** What a copy has besides the definition's own keys. */
interface CopyKeys {
  inertText?: EvaluatedCopy["inert"];
  deferredExpressions?: string[];
  runInputs?: Fields;
}

const EVALUATED = record({ id: {}, name: {} }, {
  inertText: mapOf(listOf({ type: "integer" })),
  deferredExpressions: listOf({ type: "string" }),
  runInputs: { type: "object" },
});

/** Definitions as YAML files, at any depth and under any name. */
export class DiskDefinitionStore implements DefinitionStore {
  readonly #warned = new Set<string>();
  readonly #parsed = new Map<string, { text: string; definition: Definition; stamp?: Stamp }>();
  readonly #realBoundary = memoize(diskReader.resolve);
  /** By folder. */
  readonly #listed = new Map<string, DefinitionFiles>();

  constructor(
    private readonly folders: DefinitionFolders,
    private readonly writer: SafeWriter,
    private readonly observer: Observer,
  ) {}

  find(nameOrId: string): StoredDefinition | undefined {
    // What is found by way of an earlier list is read afresh. A current one is needed if a new file could beat that.
    const earlier = [...this.#listed];
    const found = this.#among(nameOrId);
    if (found?.definition.name === nameOrId && !found.autoCreated) return found;
    const stale = earlier.filter(([, files]) => !files.isCurrent());
    for (const [base] of stale) this.#listed.delete(base);
    return stale.length ? this.#among(nameOrId) : found;
  }

  scan({ quiet = false } = {}): { found: StoredDefinition[]; skipped: SkippedFile[] } {
    const loaded = this.#bases
      .flatMap((base) =>
        this.#list(base).paths.filter((path) => this.#counts(base, path)).map((path) => this.#load(base, path))
      );
    const skipped = loaded.filter((item) => "error" in item);
    for (const { path, error } of quiet ? [] : skipped) {
      if (!this.#warned.has(path)) warn(this.observer, `Skipping ${error.message}`);
      this.#warned.add(path);
    }
    return { found: withoutSecondLinks(loaded.filter((item) => "definition" in item)), skipped };
  }

  create(definition: Definition, autoCreated: boolean): StoredDefinition {
    const base = autoCreated ? this.folders.autoCreated.rootOf(definitionFile(definition)) : this.folders.models;
    const path = `${base}/${definitionFile(definition)}`;
    if (!this.writer.create(path, toYaml(definition))) throw this.#occupied(path, definition);
    if (autoCreated) this.#listed.get(base)?.add(path);
    else this.#listed.clear();
    return { definition, path, autoCreated };
  }

  async update(stored: StoredDefinition, changes: Fields): Promise<StoredDefinition> {
    const text = await editYaml(readText(diskReader, stored.path) ?? "", changes, stored.path);
    const definition = toDefinition(parseDocument(text, stored.path), stored.path, stored.definition.type);
    this.writer.write(stored.path, text);
    return { ...stored, definition };
  }

  replace(stored: StoredDefinition, definition: Definition, text: string): StoredDefinition {
    const base = stored.autoCreated ? this.folders.autoCreated.rootOf(definitionFile(definition)) : this.folders.models;
    // A relative link would lead nowhere from another folder.
    const isLink = ifPresent(() => Deno.lstatSync(stored.path))?.isSymlink;
    const path = isLink ? stored.path : `${base}/${definitionFile(definition)}`;
    if (path !== stored.path && diskReader.kind(path)) throw this.#occupied(path, definition);
    this.#listed.clear();
    // In this order there is exactly one file for the model at every moment.
    this.writer.write(stored.path, text);
    if (path !== stored.path) this.writer.move(stored.path, path);
    const [copy, renamed] = [stored.definition, definition].map((one) => this.#evaluatedPath(one));
    if (copy !== renamed && diskReader.kind(copy)) this.writer.move(copy, renamed);
    return { ...stored, definition, path };
  }

  remove({ definition, path }: StoredDefinition): void {
    for (const copy of this.#evaluatedPaths(definition)) this.writer.remove(copy);
    this.writer.remove(path);
  }

  saveEvaluated({ value, inert, deferred, inputs = {} }: EvaluatedCopy): string {
    const path = this.#evaluatedPath(value);
    const filled = <T extends object>(map: T): T | undefined => Object.keys(map).length ? map : undefined;
    const keys: CopyKeys = { inertText: filled(inert), deferredExpressions: deferred, runInputs: filled(inputs) };
    const text = toYaml({ ...value, ...keys });
    const saved = diskReader.read(path);
    if (!saved || new TextDecoder().decode(saved) !== text) this.writer.write(path, text, { cache: true });
    return path;
  }

  loadEvaluated(definition: Definition): EvaluatedCopy | undefined {
    for (const path of this.#evaluatedPaths(definition)) {
      // It holds the values of inputs, which may be larger than a definition.
      const document = readDocument(diskReader, path, Infinity);
      if (!isFields(document) || document.id !== definition.id) continue;
      const keys = conform<CopyKeys>(EVALUATED, document, "evaluated definition", path);
      const value = { ...toDefinition(document, path, definition.type), name: definition.name };
      return defined({
        value,
        inert: keys.inertText ?? {},
        deferred: keys.deferredExpressions,
        inputs: keys.runInputs,
      });
    }
    return undefined;
  }

  get #bases(): string[] {
    return [this.folders.models, ...this.folders.autoCreated.roots];
  }

  #counts(base: string, path: string): boolean {
    return base === this.folders.models || this.folders.autoCreated.holds(path);
  }

  #among(nameOrId: string): StoredDefinition | undefined {
    let byId: StoredDefinition | undefined;
    for (const base of this.#bases) {
      for (const path of (this.#listed.get(base) ?? this.#list(base)).candidates(nameOrId)) {
        const loaded = this.#load(base, path);
        if ("error" in loaded || !this.#counts(base, path)) continue;
        if (loaded.definition.name === nameOrId) return loaded;
        if (loaded.definition.id === nameOrId) byId ??= loaded;
      }
    }
    return byId;
  }

  #list(base: string): DefinitionFiles {
    const files = new DefinitionFiles(base, (folder) => this.#staysInside(base, folder));
    this.#listed.set(base, files);
    return files;
  }

  #load(base: string, path: string): StoredDefinition | SkippedFile {
    // A run reads its definition before it takes the lock and again after.
    const [before, stamp] = [this.#parsed.get(path), quickStamp(path)];
    const autoCreated = base !== this.folders.models;
    if (stamp && stamp === before?.stamp) {
      return { definition: deepCopy(before.definition), path, autoCreated };
    }
    const file = relativePath(this.folders.repository, path);
    const refuse = (problem: string, hint: string): SwampError =>
      new SwampError("invalid_file", problem, { place: { file }, hint });
    let text: string | undefined;
    try {
      if (!path.endsWith(".yaml") && MEANT_AS_YAML.test(path)) {
        throw refuse("only files that end in .yaml are read", "Rename it.");
      }
      if (!this.#staysInside(base, path)) {
        throw refuse("a symlink that leads out of the repository", "Copy what it leads to in its place.");
      }
      text = readText(diskReader, path);
      if (text === undefined) throw refuse("a symlink to a file that is missing", "Remove it.");
      const definition = before?.text === text
        ? before.definition
        : toDefinition(parseDocument(text, file), file, relativePath(base, parentOf(path)) || undefined);
      this.#parsed.set(path, { text, definition, stamp });
      return { definition: deepCopy(definition), path, autoCreated };
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      const field = (key: string): string | undefined =>
        new RegExp(`^${key}: *["']?([^"'\\s]+)`, "m").exec(text ?? "")?.[1];
      const type = field("type") ?? (relative(base, dirname(path)) || undefined);
      return { path, name: field("name") ?? basename(path, extname(path)), id: field("id"), type, error };
    }
  }

  #staysInside(base: string, path: string): boolean {
    const boundary = base === this.folders.models ? this.folders.repository : base;
    return isInside(this.#realBoundary(boundary), diskReader.resolve(path));
  }

  #evaluatedPath(definition: Definition): string {
    return this.folders.evaluated.path(definitionFile(definition));
  }

  /** Older repositories name the copy by the id, and a model that was renamed by hand has it under its former name. */
  *#evaluatedPaths(definition: Definition): Generator<string> {
    yield this.#evaluatedPath(definition);
    const folder = dirname(this.#evaluatedPath(definition));
    for (const { name } of diskReader.list(folder).filter(({ kind }) => kind === "file")) {
      const text = new TextDecoder().decode(diskReader.read(`${folder}/${name}`));
      if (/^id: ['"]?([\w-]+)/m.exec(text)?.[1] !== definition.id) continue;
      // A definition that was copied with its id has an evaluated copy of its own.
      const owner = this.find(/^name: ['"]?(.*?)['"]?$/m.exec(text)?.[1] ?? definition.name)?.definition;
      if (owner?.id !== definition.id || owner.name === definition.name) yield `${folder}/${name}`;
    }
  }

  #occupied(path: string, { name }: Definition): SwampError {
    const file = relative(this.folders.repository, path);
    return new SwampError("already_exists", `Cannot save the model "${name}": ${file} already exists`, {
      hint: "Choose another name, or move that file away.",
    });
  }
}

/** A file and a link to it are one model. */
function withoutSecondLinks(found: StoredDefinition[]): StoredDefinition[] {
  const byId = Map.groupBy(found, ({ definition }) => definition.id);
  return found.filter((item) => {
    const twins = byId.get(item.definition.id) ?? [];
    return twins.find((twin) => twin === item || diskReader.resolve(twin.path) === diskReader.resolve(item.path)) ===
      item;
  });
}

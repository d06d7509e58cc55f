import { SwampError } from "../../domain/common/errors.ts";
import { encodeText, itemized, listed } from "../../domain/common/text.ts";
import { sleep } from "../../domain/common/timers.ts";
import { defined, type Fields, mapValues, own } from "../../domain/common/values.ts";
import type { Draft } from "../../domain/data/data_store.ts";
import {
  assertDataName,
  type DataMetadata,
  JSON_CONTENT,
  type NewVersion,
  OWN_TAGS,
} from "../../domain/data/metadata.ts";
import { GARBAGE_COLLECTION, LIFETIME, retentionOf } from "../../domain/data/retention.ts";
import type { DataHandle, DataWriter, FileOverrides, ResourceOverrides } from "../../domain/models/context.ts";
import type { FileSpec, ResourceSpec } from "../../domain/models/model_type.ts";
import { replaceAt } from "../../domain/models/sensitive.ts";
import { checkValue, formatProblem, type JsonSchema } from "../../domain/schemas/json_schema.ts";
import { BOOLEAN, FILLED_TEXT, MAPPING, record } from "../../domain/schemas/shapes.ts";
import { vaultReference } from "../../domain/vaults/vault_service.ts";
import type { Call, ContextPorts } from "./check_context.ts";
import { createFileWriter } from "./file_writer.ts";
import { isSensitive, type SensitiveField, sensitiveFields } from "./sensitive_output.ts";

/** A method that writes thousands of items that do not fit needs telling only so often. */
const MOST_MISMATCH_WARNINGS = 10;

/** Writes need no turn of the event loop, but signals and timers do. */
const WRITES_PER_TURN = 250;

export const OVERRIDES: JsonSchema = record({}, {
  lifetime: LIFETIME,
  garbageCollection: GARBAGE_COLLECTION,
  tags: MAPPING,
  contentType: FILLED_TEXT,
  streaming: BOOLEAN,
});

const AS_JSON = { contentType: JSON_CONTENT, streaming: false };
const LONGEST_KEPT_TEXT = 2048;
const storedTexts = new WeakMap<DataHandle, string>();

const UNDECLARED: ResourceSpec & FileSpec = {
  lifetime: "infinite",
  garbageCollection: 10,
  contentType: "application/octet-stream",
  schema: { json: {}, fields: {}, others: "open", sensitive: [] },
};

export function toHandle(stored: DataMetadata, attributes?: Fields): DataHandle {
  const { id: dataId, name, version, size = 0, tags, contentType, lifetime, garbageCollection, streaming } = stored;
  const metadata = {
    contentType,
    lifetime,
    garbageCollection,
    streaming,
    tags,
    ownerDefinition: stored.ownerDefinition,
  };
  const kind = attributes ? "resource" : "file";
  return defined({ name, specName: tags.specName, kind, dataId, version, size, tags, attributes, metadata });
}

/** What was stored for the handle of a short resource, which spares reading it back. */
export function storedText(handle: DataHandle): string | undefined {
  return storedTexts.get(handle);
}

/** Whether the schema has a field of this name, at any depth. Such a key is the author's word, not a leak. */
function declares({ properties = {}, items }: JsonSchema, key: string): boolean {
  return Object.hasOwn(properties, key) ||
    [...Object.values(properties), ...items ? [items] : []].some((inner) => declares(inner, key));
}

/** The writes of one run of a method. */
export class RunData {
  /** A place for each write, taken when it went to the store: they may end in another order. */
  readonly #handles: (DataHandle | undefined)[] = [];
  readonly #pending = new Set<Promise<unknown>>();
  readonly #drafts = new Map<Draft, string>();
  readonly #mismatches = new Map<string, number>();
  /** A write that waits for a vault must not be overtaken by a later one of the same run. */
  #lastPut: Promise<unknown> | undefined;
  #started = 0;
  #over = false;

  /** With `takesAnySpec`, one that the type does not declare is no error: drivers invent their own. */
  constructor(
    private readonly workspace: ContextPorts,
    private readonly call: Call,
    private readonly takesAnySpec = false,
  ) {}

  get written(): DataHandle[] {
    return this.#handles.filter((handle) => handle !== undefined);
  }

  writeResource(specName: string, name: string, data: object, overrides?: ResourceOverrides): Promise<DataHandle> {
    return this.#track(async () => {
      const { type, definition } = this.call;
      const spec = this.#spec("resource", type.description.resources, specName);
      const entry = this.#entry("resource", specName, spec, name, overrides ? { ...overrides, ...AS_JSON } : AS_JSON);
      const json = JSON.stringify(data);
      if (json === undefined) {
        throw new SwampError("validation_failed", `The data of the resource "${name}" must be an object`);
      }
      const { redactor, vaults, data: store } = this.workspace;
      const given = JSON.parse(json);
      const secrets = isSensitive(spec) ? sensitiveFields(vaults, this.call, { spec, specName, name }, given) : [];
      if (secrets.length || this.#lastPut) await this.#put(secrets);

      const attributes = secrets.reduce((values, { path, reference }) => replaceAt(values, path, reference), given);
      const spares = (text: string, isKey: boolean): boolean =>
        isKey ? declares(spec.schema.json, text) : vaultReference(text) !== undefined && !redactor.knows(text);
      const text = redactor.hasSecrets || secrets.length ? JSON.stringify(redactor.value(attributes, spares)) : json;
      const keep = this.#keeper();
      const [stored, fit] = await Promise.all([
        store.write(definition, entry, encodeText(text)),
        Object.hasOwn(type.description.resources, specName)
          ? type.validate({ resource: specName }, data, false)
          : { ok: true } as const,
      ]);
      if (!fit.ok) this.#noteMismatch(specName, name, fit.problems.map(formatProblem));
      const handle = toHandle(stored, attributes ?? {});
      if (text.length <= LONGEST_KEPT_TEXT) storedTexts.set(handle, text);
      return keep(handle);
    });
  }

  createFileWriter(specName: string, name: string, overrides?: FileOverrides): DataWriter {
    const { definition } = this.call;
    const spec = this.#spec("file", this.call.type.description.files, specName);
    const { contentType = spec.contentType, streaming = spec.streaming } = overrides ?? {};
    const entry = this.#entry("file", specName, spec, name, { ...overrides, contentType, streaming });
    const store = this.workspace.data;
    return createFileWriter(entry, this.workspace.redactor, {
      track: (work) => this.#track(work),
      write: async (content) => this.#keeper()(toHandle(await store.write(definition, entry, content))),
      open: async () => {
        const draft = await store.draft(definition, entry);
        this.#drafts.set(draft, name);
        return draft;
      },
      discard: (draft) => {
        draft.discard();
        this.#drafts.delete(draft);
      },
      commit: async (draft) => {
        const keep = this.#keeper();
        const stored = await draft.commit();
        this.#drafts.delete(draft);
        return keep(toHandle(stored));
      },
    });
  }

  /** Waits for the writes that the method left running. */
  async settle(): Promise<void> {
    while (this.#pending.size) await Promise.allSettled(this.#pending);
  }

  /** Refuses further writes, and drops the files that the method did not finish. */
  close(): void {
    if (this.#over) return;
    this.#over = true;
    for (const [draft, name] of this.#drafts) {
      draft.discard();
      this.#warn(`The file "${name}" was never finished, so it is not stored`);
    }
    this.#drafts.clear();
    for (const [spec, total] of this.#mismatches) {
      if (total > MOST_MISMATCH_WARNINGS) this.#warn(`${total} items in all do not fit the schema of "${spec}"`);
    }
  }

  #track<T>(work: () => Promise<T>): Promise<T> {
    if (this.#over) {
      return Promise.reject(new SwampError("method_execution_failed", "Cannot write: the method's run is over"));
    }
    const running = work();
    this.#pending.add(running);
    const pauses = ++this.#started % WRITES_PER_TURN === 0;
    return running.finally(() => this.#pending.delete(running) && pauses && sleep(0));
  }

  #put(secrets: SensitiveField[]): Promise<unknown> {
    const { vaults, redactor } = this.workspace;
    redactor.add(secrets.filter(({ masked }) => masked).map(({ secret }) => secret));
    const put = async (): Promise<void> => {
      for (const { vault, key, secret, masked } of secrets) await vaults.put(vault, key, secret, undefined, masked);
    };
    return this.#lastPut = this.#lastPut?.then(put, put) ?? put();
  }

  #keeper(): (handle: DataHandle) => DataHandle {
    const place = this.#handles.push(undefined) - 1;
    return (handle) => this.#handles[place] = handle;
  }

  #spec<T>(kind: string, specs: Record<string, T>, specName: string): T {
    const spec = own(specs, specName) ?? (this.takesAnySpec ? UNDECLARED as T : undefined);
    if (spec) return spec;
    const { type } = this.call.type.description;
    throw new SwampError(
      "validation_failed",
      `Undeclared ${kind} spec "${specName}" in ${type}. Declared: ${listed(Object.keys(specs))}`,
    );
  }

  #entry(
    kind: string,
    specName: string,
    spec: ResourceSpec | FileSpec,
    name: string,
    overrides: FileOverrides,
  ): NewVersion {
    assertDataName(name);
    const problems = overrides === AS_JSON ? [] : checkValue(OVERRIDES, overrides).map(formatProblem);
    if (problems.length) {
      throw new SwampError("validation_failed", itemized(`Invalid overrides for "${name}"`, problems));
    }
    const { definition, tags: runTags, runtimeTags, step } = this.call;
    const forStep = own(step?.overrides, specName);
    const given = mapValues(defined(overrides.tags ?? {}), String);
    const layers = { type: kind, ...definition.tags, ...spec.tags, ...given, specName, modelName: definition.name };
    return {
      id: crypto.randomUUID(),
      name: name + (forStep?.suffix ?? ""),
      contentType: overrides.contentType ?? JSON_CONTENT,
      ...retentionOf(spec, overrides, own(definition.resources, specName), forStep),
      streaming: overrides.streaming ?? false,
      tags: this.workspace.redactor.fields({ ...layers, ...runTags, ...runtimeTags, ...forStep?.tags }, OWN_TAGS),
      ownerDefinition: { ownerType: "model-method", ownerRef: definition.id, ...step?.owner },
    };
  }

  #noteMismatch(specName: string, name: string, problems: string[]): void {
    const total = (this.#mismatches.get(specName) ?? 0) + 1;
    this.#mismatches.set(specName, total);
    if (total > MOST_MISMATCH_WARNINGS) return;
    this.#warn(`"${name}" is stored, but does not fit the schema of "${specName}": ${problems.join("; ")}`);
  }

  #warn(text: string): void {
    this.call.log({ level: "warning", category: ["swamp"], text });
  }
}

// A method's context away from the host. It collects what the method writes, and reads only the model's own state.
import { LineSplitter } from "../../domain/common/lines.ts";
import { concatBytes, encodeText } from "../../domain/common/text.ts";
import { type Fields, isFields, mapStringsAsync, withInherited } from "../../domain/common/values.ts";
import { assertDataName, JSON_CONTENT } from "../../domain/data/metadata.ts";
import type { Say } from "../../domain/drivers/drivers.ts";
import {
  type Item,
  type JobRequest,
  type JobResult,
  type ModelState,
  parsedContent,
} from "../../domain/drivers/job.ts";
import type { DataHandle, DataWriter, FileOverrides } from "../../domain/models/context.ts";
import type { ModelCode } from "../../domain/models/in_process_type.ts";
import { createLogger } from "../../domain/models/logger.ts";
import { type TypeLike, typeName, typeOf } from "../../domain/models/type_name.ts";
import { vaultReference } from "../../domain/vaults/vault_service.ts";
import { namingMissing } from "./missing.ts";

export interface Surroundings {
  driver: string;
  repoDir: string;
  /** Where the extension's files are. */
  filesDir: string;
  signal: AbortSignal;
  say: Say;
}

type Store = (content: Uint8Array) => Promise<DataHandle>;

/** A signal that fires when the process is asked to end. */
export function onTermination(): AbortSignal {
  const controller = new AbortController();
  Deno.addSignalListener("SIGTERM", () => controller.abort());
  return controller.signal;
}

/** What methods, checks and reports all get. */
export function commonContext(rawType: string, { repoDir, filesDir, signal, say }: Surroundings): Fields {
  return {
    repoDir,
    signal,
    modelType: typeName(rawType),
    logger: createLogger([], ({ level, text }) => say(level, text)),
    onEvent({ type, line, stream }: Fields): void {
      if (type === "output") say(stream === "stderr" ? "warning" : "info", String(line ?? ""));
    },
    extensionFile(path: string): string {
      if (typeof path !== "string" || /^$|^\/|(^|[/\\])\.\.([/\\]|$)/.test(path)) {
        throw new Error(`extensionFile takes a relative path without "..", got "${path}"`);
      }
      try {
        Deno.statSync(`${filesDir}/${path}`);
      } catch (cause) {
        throw new Error(`The extension has no file "${path}": list it under additionalFiles in its manifest`, {
          cause,
        });
      }
      return `${filesDir}/${path}`;
    },
  };
}

/** Calls the method, and gives what it wrote. */
export async function runMethod(
  model: Pick<ModelCode, "type" | "resources" | "files">,
  execute: (args: unknown, context: Fields) => unknown,
  { methodName, methodArgs, globalArgs, modelType, modelId, definitionMeta }: JobRequest,
  state: ModelState,
  around: Surroundings,
): Promise<JobResult> {
  const result: JobResult = { resources: [], files: [] };
  const written = new Map<string, Promise<Item>>();
  const pending = new Set<Promise<unknown>>();
  const track = <T>(work: Promise<T>): Promise<T> => {
    pending.add(work);
    return work;
  };
  const latest: ModelState["item"] = (name, bare) => written.get(name) ?? state.item(name, bare);
  const notShipped = (what: string): Error =>
    new Error(`Under the ${around.driver} driver a method reads only its model's latest data, not ${what}`);

  const keep = async (
    kind: DataHandle["kind"],
    spec: string,
    name: string,
    content: Uint8Array,
    more: FileOverrides,
  ) => {
    const item = latest(name, true).then((before) => ({ version: (before?.version ?? 0) + 1, content }));
    written.set(name, item);
    const given = model[`${kind}s`]?.[spec];
    const declared = { lifetime: "infinite", garbageCollection: 10, ...given && withInherited(given), ...more };
    const { lifetime, garbageCollection, contentType = JSON_CONTENT, streaming = false } = declared;
    const tags = { type: kind, ...declared.tags, specName: spec, modelName: definitionMeta.name };
    const ownerDefinition = { ownerType: "model-method", ownerRef: modelId } as const;
    const metadata = { contentType, lifetime, garbageCollection, streaming, tags, ownerDefinition };
    const { version } = await item;
    return { name, specName: spec, kind, dataId: crypto.randomUUID(), version, size: content.length, tags, metadata };
  };
  const contentOf = async (name: string, version?: number | null): Promise<Uint8Array | null> => {
    const item = await latest(name);
    if (!item || (version ?? 0) > item.version) return null;
    if ((version ?? item.version) !== item.version) throw notShipped(`version ${version} of "${name}"`);
    if (!item.content) throw notShipped(`the report "${name}"`);
    return item.content.slice();
  };

  const context = {
    ...commonContext(model.type, around),
    globalArgs,
    modelId,
    methodName,
    definition: definitionMeta,
    async writeResource(specName: string, name: string, given: unknown, overrides?: FileOverrides) {
      assertDataName(name);
      const json = JSON.stringify(given) ?? "null";
      const data = JSON.parse(json);
      if (!isFields(data)) throw new Error(`The data of the resource "${name}" must be an object`);
      result.resources.push({ specName, name, data, overrides });
      const handle = await track(keep("resource", specName, name, encodeText(json), overrides ?? {}));
      return { ...handle, attributes: JSON.parse(json) };
    },
    createFileWriter(specName: string, name: string, overrides?: FileOverrides) {
      assertDataName(name);
      return fileWriter(name, around.driver, track, (content) => {
        result.files.push({ specName, name, content: content.toBase64(), overrides });
        return keep("file", specName, name, content, overrides ?? {});
      });
    },
    async readResource(name: string, version?: number) {
      if (typeof version === "string") {
        throw new Error(`readResource takes an item's name and a version number, not "${name}" and "${version}"`);
      }
      const content = await contentOf(name, version);
      if (!content?.length) return null;
      const value = parsedContent(content);
      if (!isFields(value)) throw new Error(`The data "${name}" is not a JSON object`);
      return await mapStringsAsync(value, async (text) => vaultReference(text) ? await state.secret(text) : text);
    },
    dataRepository: {
      async getContent(type: TypeLike, model: string, name: string, version?: number) {
        const isOwn = typeOf(type) === modelType && [modelId, definitionMeta.name].includes(String(model));
        if (!isOwn) throw notShipped(`that of ${typeOf(type)} ${model}`);
        return await contentOf(name, version);
      },
    },
  };
  await namingMissing(around.driver, context, (watched) => execute(methodArgs, watched));
  // A write that the method did not await counts too.
  for (const work of pending) await Promise.allSettled([work]);
  return result;
}

function fileWriter(
  name: string,
  driver: string,
  track: <T>(work: Promise<T>) => Promise<T>,
  store: Store,
): DataWriter {
  const chunks: Uint8Array[] = [];
  let finished = false;
  let previous: Promise<unknown> = Promise.resolve();
  const inOrder = <T>(work: () => T | Promise<T>): Promise<T> => {
    const start = (): T | Promise<T> => {
      if (finished) throw new Error(`The writer of "${name}" has finished; create another for a new version`);
      return work();
    };
    return previous = track(previous.then(start, start));
  };
  const add = (content: unknown): Uint8Array => {
    const bytes = typeof content === "string"
      ? encodeText(content)
      : content instanceof Uint8Array || content instanceof ArrayBuffer
      ? new Uint8Array(content).slice()
      : undefined;
    if (!bytes) throw new Error("A file's content must be a Uint8Array; write text with writeText");
    chunks.push(bytes);
    return bytes;
  };
  const finish = (last?: unknown): Promise<DataHandle> => {
    if (last !== undefined) add(last);
    if (!chunks.length) throw new Error(`Cannot finalize "${name}": nothing was written to it`);
    finished = true;
    return store(concatBytes(chunks));
  };
  return {
    dataId: crypto.randomUUID(),
    name,
    writeText: (text) => inOrder(() => finish(String(text))),
    writeAll: (content) => inOrder(() => finish(content)),
    writeLine: (line) => inOrder(() => void add(`${line}\n`)),
    writeStream: (stream, options) =>
      inOrder(async () => {
        const lines = new LineSplitter((line) => options?.onLine?.(line));
        for await (const piece of stream) {
          const bytes = add(piece);
          if (options?.onLine) lines.push(bytes);
        }
        lines.end();
        return await finish("");
      }),
    getFilePath() {
      throw new Error(`getFilePath does not work under the ${driver} driver; write with writeAll or writeStream`);
    },
    finalize: () => inOrder(() => finish()),
  };
}

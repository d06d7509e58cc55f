import { SwampError } from "../../domain/common/errors.ts";
import { LineSplitter } from "../../domain/common/lines.ts";
import { concatBytes, encodeText } from "../../domain/common/text.ts";
import type { Draft } from "../../domain/data/data_store.ts";
import type { NewVersion } from "../../domain/data/metadata.ts";
import type { DataHandle, DataWriter } from "../../domain/models/context.ts";
import type { Redactor } from "../../domain/vaults/redactor.ts";

/** Where one file's content goes. */
export interface FileTarget {
  /** Makes the run wait for this work. */
  track<T>(work: () => Promise<T>): Promise<T>;
  write(content: Uint8Array): Promise<DataHandle>;
  open(): Promise<Draft>;
  discard(draft: Draft): void;
  commit(draft: Draft): Promise<DataHandle>;
}

const TEXT_TYPE = /^text\/|json|ya?ml|xml|toml|javascript|x-sh\b/i;

/** A writer of one version. Its calls take effect in the order in which they are made, awaited or not. */
export function createFileWriter(
  { id, name, contentType }: NewVersion,
  redactor: Redactor,
  target: FileTarget,
): DataWriter {
  let draft: Draft | undefined;
  let finished = false;
  let lent = false;
  const isText = TEXT_TYPE.test(contentType);
  let previous: Promise<unknown> = Promise.resolve();

  const inOrder = <T>(work: () => Promise<T>): Promise<T> =>
    target.track(() => {
      const start = (): Promise<T> => {
        if (finished) {
          throw new SwampError(
            "validation_failed",
            `The writer of "${name}" has finished; create another for a new version`,
          );
        }
        return work();
      };
      return previous = previous.then(start, start);
    });
  const opened = async (): Promise<Draft> => draft ??= await target.open();
  const finish = async (last?: Uint8Array): Promise<DataHandle> => {
    if (draft && last) draft.append(last);
    // What was written to the path went past the redactor. Only text is read back: other files can be huge.
    if (draft && lent && isText && redactor.hasSecrets) {
      last = redactor.bytes(draft.read(), true);
      target.discard(draft);
      draft = undefined;
    }
    const handle = await (draft ? target.commit(draft) : target.write(last ?? new Uint8Array()));
    finished = true;
    return handle;
  };

  return {
    dataId: id,
    name,
    writeText: (text) => inOrder(() => finish(encodeText(redactor.text(String(text))))),
    writeAll: (content) => inOrder(() => finish(redactor.bytes(toBytes(content), isText))),
    writeLine: (line) => inOrder(async () => (await opened()).append(encodeText(`${redactor.text(String(line))}\n`))),
    writeStream: (stream, options) =>
      inOrder(async () => {
        const file = await opened();
        const lines = options?.onLine && new LineSplitter(options.onLine);
        const masked = redactor.stream();
        const staysText = textCheck();
        for await (const piece of stream) {
          const chunk = toBytes(piece);
          lines?.push(chunk);
          const masks = isText || staysText(chunk);
          file.append(masks ? masked.push(chunk) : concatBytes([masked.end(), chunk]));
        }
        lines?.end();
        return await finish(masked.end());
      }),
    getFilePath: () =>
      inOrder(async () => {
        lent = true;
        return (await opened()).path;
      }),
    finalize: () =>
      inOrder(() => {
        if (!draft) throw new SwampError("validation_failed", `Cannot finalize "${name}": nothing was written to it`);
        return finish();
      }),
  };
}

/** Says of each chunk of a stream whether all up to its end is UTF-8. */
function textCheck(): (chunk: Uint8Array) => boolean {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let valid = true;
  return (chunk) => {
    try {
      if (valid) decoder.decode(chunk, { stream: true });
    } catch (error) {
      if (!(error instanceof TypeError)) throw error;
      valid = false;
    }
    return valid;
  };
}

function toBytes(content: unknown): Uint8Array {
  if (content instanceof Uint8Array) return content;
  if (content instanceof ArrayBuffer) return new Uint8Array(content);
  if (typeof content === "string") return encodeText(content);
  throw new SwampError("validation_failed", "A file's content must be a Uint8Array; write text with writeText");
}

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
  commit(draft: Draft): Promise<DataHandle>;
}

const NEWLINE = 10;

/** A writer of one version. Its calls take effect in the order in which they are made, awaited or not. */
export function createFileWriter({ id, name }: NewVersion, redactor: Redactor, target: FileTarget): DataWriter {
  let draft: Draft | undefined;
  let finished = false;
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
    const handle = await (draft ? target.commit(draft) : target.write(last ?? new Uint8Array()));
    finished = true;
    return handle;
  };

  return {
    dataId: id,
    name,
    writeText: (text) => inOrder(() => finish(encodeText(redactor.text(String(text))))),
    writeAll: (content) => inOrder(() => finish(redactor.bytes(toBytes(content)))),
    writeLine: (line) => inOrder(async () => (await opened()).append(encodeText(`${redactor.text(String(line))}\n`))),
    writeStream: (stream, options) =>
      inOrder(async () => {
        const file = await opened();
        const lines = options?.onLine && new LineSplitter(options.onLine);
        // A secret may be cut by a chunk's edge, so while there are secrets, only whole lines are written.
        let held: Uint8Array[] = [];
        for await (const piece of stream) {
          const chunk = toBytes(piece);
          lines?.push(chunk);
          const cut = redactor.hasSecrets ? chunk.lastIndexOf(NEWLINE) + 1 : chunk.length;
          if (cut) file.append(redactor.bytes(concatBytes([...held, chunk.subarray(0, cut)])));
          if (cut) held = [];
          if (cut < chunk.length) held.push(Uint8Array.from(chunk.subarray(cut)));
        }
        lines?.end();
        return await finish(redactor.bytes(concatBytes(held)));
      }),
    getFilePath: () => inOrder(async () => (await opened()).path),
    finalize: () =>
      inOrder(() => {
        if (!draft) throw new SwampError("validation_failed", `Cannot finalize "${name}": nothing was written to it`);
        return finish();
      }),
  };
}

function toBytes(content: unknown): Uint8Array {
  if (content instanceof Uint8Array) return content;
  if (content instanceof ArrayBuffer) return new Uint8Array(content);
  if (typeof content === "string") return encodeText(content);
  throw new SwampError("validation_failed", "A file's content must be a Uint8Array; write text with writeText");
}

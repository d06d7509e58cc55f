import { once } from "../../domain/common/values.ts";

/** Deno's `gc` is always a full collection, so fewer bytes would cost more time than moving them does. */
const COLLECT_EVERY = 24_000_000;

const WORTH_RELEASING = 16_384;

let spent = 0;

const collector = once(async (): Promise<() => void> => {
  const [v8, vm] = await Promise.all([import("node:v8"), import("node:vm")]);
  v8.setFlagsFromString("--expose-gc");
  return vm.runInNewContext("gc");
});

/**
 * Counts bytes that only pass through, and has their buffers freed now and then. They lie outside V8's heap, so left
 * to itself it lets some 100 MB of them pile up.
 */
export async function spend(bytes: number): Promise<void> {
  if ((spent += bytes) < COLLECT_EVERY) return;
  spent = 0;
  (await collector())();
}

/** Frees at once the memory of bytes that nothing else shares, and which must not be read again. */
export function release({ buffer }: Uint8Array<ArrayBuffer>): void {
  if (buffer.byteLength >= WORTH_RELEASING) buffer.transfer(0);
}

/** A file's content through one buffer, so each piece is good only until the next is asked for. */
export async function* lentPieces(path: string): AsyncGenerator<Uint8Array> {
  const [file, buffer] = [Deno.openSync(path), new Uint8Array(2 ** 20)];
  try {
    for (let length; (length = await file.read(buffer)) !== null;) yield buffer.subarray(0, length);
  } finally {
    file.close();
  }
}

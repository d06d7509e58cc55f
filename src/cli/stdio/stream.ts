import { errnoOf } from "../../domain/common/errors.ts";
import { encodeText } from "../../domain/common/text.ts";
import { once } from "../../domain/common/values.ts";
import { pause, writeToDescriptor } from "./descriptor.ts";

/** A pipe takes so much whole or not at all, and a socket that is empty has room for it. */
const ATOMIC_BYTES = Deno.build.os === "linux" ? 4096 : 512;
const NEWLINE = 10;

/** One of the process's output streams. */
class Stream {
  readonly isTerminal: boolean;
  readonly #writeSync: (bytes: Uint8Array) => number;
  #total = 0;
  /** Why it takes no more. */
  failure?: string;
  /** Its descriptor, once the usual one leads elsewhere. */
  aside?: number;

  /** `buffered` is the descriptor of a stream that Deno buffers by line. */
  constructor(stream: typeof Deno.stdout, private readonly buffered?: number) {
    this.isTerminal = stream.isTerminal();
    // Bound now, because extension code gets a stdout that leads elsewhere.
    this.#writeSync = stream.writeSync.bind(stream);
  }

  /** Returns once all is written, however slow the reader. After a failure the rest is dropped, so a run goes on. */
  write(content: string | Uint8Array): void {
    const bytes = typeof content === "string" ? encodeText(content) : content;
    this.#total += bytes.length;
    // Deno's way is ready at once, and safe for whole lines that cannot go out in part.
    const isWhole = this.#total <= ATOMIC_BYTES && bytes.at(-1) === NEWLINE && !this.isTerminal;
    const descriptor = this.aside ?? (isWhole ? undefined : this.buffered);
    if (descriptor !== undefined) return void (this.failure ??= writeToDescriptor(descriptor, bytes));
    for (let written = 0; written < bytes.length && !this.failure;) {
      try {
        written += this.#writeSync(bytes.subarray(written));
      } catch (error) {
        const errno = errnoOf(error);
        if (errno === "EAGAIN" || error instanceof Deno.errors.WouldBlock) pause();
        else if (errno) this.failure = errno;
        else throw error;
      }
    }
  }
}

/** Shared, so that a terminal that is made after extensions were fenced in has the real ones too. */
export const streams: () => Record<"out" | "err", Stream> = once(() => ({
  out: new Stream(Deno.stdout, 1),
  err: new Stream(Deno.stderr),
}));

import type { Channel } from "../../domain/processes/channel.ts";
import { errnoOf } from "../../domain/common/errors.ts";
import { encodeText } from "../../domain/common/text.ts";
import { once } from "../../domain/common/values.ts";
import { errnoView, IS_MAC, SYSTEM_LIBRARY, TRY_AGAIN, writeToDescriptor } from "./descriptor.ts";

/** By `ioctl`, since `fcntl` takes its flag as a variadic argument, which a foreign call cannot pass everywhere. */
const CLOSE_ON_EXEC = IS_MAC ? 0x20006601n : 0x5451n;
const [READABLE, FOR_EVER] = [1, -1];

const copying = once(() =>
  Deno.dlopen(SYSTEM_LIBRARY, {
    dup: { parameters: ["i32"], result: "i32" },
    dup2: { parameters: ["i32", "i32"], result: "i32" },
    ioctl: { parameters: ["i32", "usize"], result: "i32" },
  }).symbols
);

/** A copy of the descriptor that no child inherits. */
function privateCopy(descriptor: number): number {
  const copy = copying().dup(descriptor);
  if (copy < 0 || copying().ioctl(copy, CLOSE_ON_EXEC) < 0) throw new Error(`Cannot copy descriptor ${descriptor}`);
  return copy;
}

/** Has each of the descriptors lead where `source` does. */
function lead(descriptors: number[], source: number): void {
  const { dup2, ioctl } = copying();
  for (const one of descriptors) {
    if (dup2(source, one) < 0 || (one > 2 && ioctl(one, CLOSE_ON_EXEC) < 0)) {
      throw new Error(`Cannot replace descriptor ${one}`);
    }
  }
}

/** Sends to stderr whatever is written to stdout, in any way. Gives a descriptor that leads where that did. */
export function setStdoutAside(): number {
  // Deno keeps a copy of stdout, and that is the one that children inherit.
  const stdout = fileAt("1");
  const descriptors = Array.from(Deno.readDirSync("/dev/fd"), ({ name }) => Number(name))
    .filter((number) => number === 1 || (number > 2 && fileAt(String(number)) === stdout));
  const output = privateCopy(1);
  lead(descriptors, 2);
  return output;
}

/**
 * Takes stdin and stdout away from the rest of the process and from its children, by whatever way they would reach
 * them. From here on they read an empty stdin, and what they write to stdout goes to stderr.
 */
export function takeStdio(): Channel {
  const { symbols: c } = Deno.dlopen(SYSTEM_LIBRARY, {
    open: { parameters: ["buffer", "i32"], result: "i32" },
    close: { parameters: ["i32"], result: "i32" },
    read: { parameters: ["i32", "buffer", "usize"], result: "isize" },
    poll: { parameters: ["buffer", "usize", "i32"], result: "i32", nonblocking: true },
  });
  const [errno, output] = [errnoView(), setStdoutAside()];
  const [input, nothing] = [privateCopy(0), c.open(encodeText("/dev/null\0"), 0)];
  lead([0], nothing);
  c.close(nothing);

  return {
    async *read() {
      for (const buffer = new Uint8Array(65536);;) {
        if (await c.poll(Int32Array.of(input, READABLE), 1n, FOR_EVER) < 1) continue;
        const length = Number(c.read(input, buffer, BigInt(buffer.length)));
        if (length > 0) yield buffer.subarray(0, length);
        else if (!length || !TRY_AGAIN.includes(errno[0])) return;
      }
    },
    // A client that has gone has closed stdin too, which ends the server.
    write: (text) => void writeToDescriptor(output, encodeText(text)),
  };
}

/** `undefined` for one that has been closed, as that of the listing itself is. */
function fileAt(descriptor: string): string | undefined {
  try {
    const { dev, ino } = Deno.statSync(`/dev/fd/${descriptor}`);
    return `${dev}:${ino}`;
  } catch (error) {
    if (["ENOENT", "EBADF"].includes(errnoOf(error) ?? "")) return undefined;
    throw error;
  }
}

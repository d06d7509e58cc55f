import type { Channel } from "../../domain/processes/channel.ts";
import { encodeText } from "../../domain/common/text.ts";
import { once } from "../../domain/common/values.ts";
import { C_LIBRARY } from "../files/c_functions.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";

const IS_MAC = Deno.build.os === "darwin";
/** By `ioctl`, since `fcntl` takes its flag as a variadic argument, which a foreign call cannot pass everywhere. */
const CLOSE_ON_EXEC = IS_MAC ? 0x20006601n : 0x5451n;
const [READABLE, WRITABLE, FOR_EVER] = [1, 4, -1];
const TRY_AGAIN = [4, IS_MAC ? 35 : 11];
const LIBRARY = IS_MAC ? "libSystem.B.dylib" : C_LIBRARY;

const copying = once(() =>
  Deno.dlopen(LIBRARY, {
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

/** Sends to stderr whatever is written to stdout, in any way. Gives its descriptors, and one that leads where they did. */
function setStdoutAside(): { descriptors: number[]; output: number } {
  // Deno keeps a copy of stdout, and that is the one that children inherit.
  const stdout = fileAt("1");
  const descriptors = diskReader.list("/dev/fd").map(({ name }) => Number(name))
    .filter((number) => number === 1 || (number > 2 && fileAt(String(number)) === stdout));
  const output = privateCopy(1);
  lead(descriptors, 2);
  return { descriptors, output };
}

/** From here on stdout leads to stderr, except while the returned function does a piece of work. */
export function divertStdout(): (work: () => void) => void {
  if (fileAt("1") === fileAt("2")) return (work) => work();
  const { descriptors, output } = setStdoutAside();
  return (work) => {
    lead(descriptors, output);
    try {
      work();
    } finally {
      lead(descriptors, 2);
    }
  };
}

/**
 * Takes stdin and stdout away from the rest of the process and from its children, by whatever way they would reach
 * them. From here on they read an empty stdin, and what they write to stdout goes to stderr.
 */
export function takeStdio(): Channel {
  const transfer = { parameters: ["i32", "buffer", "usize"], result: "isize" } as const;
  const poll = { parameters: ["buffer", "usize", "i32"], result: "i32" } as const;
  const c = Deno.dlopen(LIBRARY, {
    open: { parameters: ["buffer", "i32"], result: "i32" },
    close: { parameters: ["i32"], result: "i32" },
    errno: { name: IS_MAC ? "__error" : "__errno_location", parameters: [], result: "pointer" },
    read: transfer,
    write: transfer,
    poll,
    pollAside: { ...poll, name: "poll", nonblocking: true },
  }).symbols;
  const errno = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(c.errno()!, 4));

  const { output } = setStdoutAside();
  const [input, nothing] = [privateCopy(0), c.open(encodeText("/dev/null\0"), 0)];
  lead([0], nothing);
  c.close(nothing);

  return {
    async *read() {
      for (const buffer = new Uint8Array(65536);;) {
        if (await c.pollAside(Int32Array.of(input, READABLE), 1n, FOR_EVER) < 1) continue;
        const length = Number(c.read(input, buffer, BigInt(buffer.length)));
        if (length > 0) yield buffer.subarray(0, length);
        else if (!length || !TRY_AGAIN.includes(errno[0])) return;
      }
    },
    write(text) {
      for (let rest = encodeText(text); rest.length;) {
        const length = Number(c.write(output, rest, BigInt(rest.length)));
        if (length >= 0) rest = rest.subarray(length);
        else if (TRY_AGAIN.includes(errno[0])) c.poll(Int32Array.of(output, WRITABLE), 1n, FOR_EVER);
        else return;
      }
    },
  };
}

function fileAt(descriptor: string): string | undefined {
  const info = ifPresent(() => Deno.statSync(`/dev/fd/${descriptor}`));
  return info && `${info.dev}:${info.ino}`;
}

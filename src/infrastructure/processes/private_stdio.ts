import type { Channel } from "../../domain/processes/channel.ts";
import { encodeText } from "../../domain/common/text.ts";
import { C_LIBRARY } from "../files/c_functions.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";

const IS_MAC = Deno.build.os === "darwin";
/** By `ioctl`, since `fcntl` takes its flag as a variadic argument, which a foreign call cannot pass everywhere. */
const CLOSE_ON_EXEC = IS_MAC ? 0x20006601n : 0x5451n;
const [READABLE, WRITABLE, FOR_EVER] = [1, 4, -1];
const TRY_AGAIN = [4, IS_MAC ? 35 : 11];

/**
 * Takes stdin and stdout away from the rest of the process and from its children, by whatever way they would reach
 * them. From here on they read an empty stdin, and what they write to stdout goes to stderr.
 */
export function takeStdio(): Channel {
  const transfer = { parameters: ["i32", "buffer", "usize"], result: "isize" } as const;
  const poll = { parameters: ["buffer", "usize", "i32"], result: "i32" } as const;
  const c = Deno.dlopen(IS_MAC ? "libSystem.B.dylib" : C_LIBRARY, {
    open: { parameters: ["buffer", "i32"], result: "i32" },
    dup: { parameters: ["i32"], result: "i32" },
    dup2: { parameters: ["i32", "i32"], result: "i32" },
    ioctl: { parameters: ["i32", "usize"], result: "i32" },
    errno: { name: IS_MAC ? "__error" : "__errno_location", parameters: [], result: "pointer" },
    read: transfer,
    write: transfer,
    poll,
    pollAside: { ...poll, name: "poll", nonblocking: true },
  }).symbols;
  const errno = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(c.errno()!, 4));

  // Deno keeps a copy of stdout, and that is the one that children inherit.
  const stdout = fileAt("1");
  const copies = diskReader.list("/dev/fd").map(({ name }) => name)
    .filter((name) => Number(name) > 2 && fileAt(name) === stdout).map(Number);
  const [input, output, nothing] = [c.dup(0), c.dup(1), c.open(encodeText("/dev/null\0"), 0)];
  const outcomes = [
    c.dup2(nothing, 0),
    ...[1, ...copies].map((descriptor) => c.dup2(2, descriptor)),
    ...[input, output, nothing, ...copies].map((descriptor) => c.ioctl(descriptor, CLOSE_ON_EXEC)),
  ];
  if (outcomes.includes(-1)) throw new Error(`Cannot set stdin and stdout aside (errno ${errno[0]})`);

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

// SHA-256 as FIPS 180-4 defines it, for a few hundred bytes at a time. Web Crypto works on another thread, and the trip
// there takes longer than such a hash. A library for streams spends as long again on its buffers, and on being optimised.
import { once } from "./values.ts";

/** From here on, the trip pays. */
const WORTH_A_THREAD = 4096;

const tables = once(() => {
  const primes: number[] = [];
  for (let n = 2; primes.length < 64; n++) if (primes.every((prime) => n % prime)) primes.push(n);
  const fraction = (root: number): number => root % 1 * 2 ** 32;
  const [padded, digest] = [new Uint8Array(WORTH_A_THREAD + 128), new Uint8Array(32)];
  return {
    start: Int32Array.from(primes.slice(0, 8), (prime) => fraction(Math.sqrt(prime))),
    rounds: Int32Array.from(primes, (prime) => fraction(Math.cbrt(prime))),
    state: new Int32Array(8),
    schedule: new Int32Array(64),
    padded,
    message: new DataView(padded.buffer),
    digest,
    result: new DataView(digest.buffer),
  };
});

/** In hex. `undefined` for what is better left to Web Crypto. */
export function smallSha256(bytes: Uint8Array): string | undefined {
  const { length } = bytes;
  if (length >= WORTH_A_THREAD) return undefined;
  const { start, rounds, state, schedule, padded, message, digest, result } = tables();
  const end = (length + 72) & ~63;
  padded.set(bytes);
  padded.fill(0, length, end)[length] = 0x80;
  message.setUint32(end - 4, length * 8);
  state.set(start);
  for (let at = 0; at < end; at += 64) addBlock(state, message, at, schedule, rounds);
  for (let word = 0; word < 8; word++) result.setInt32(4 * word, state[word]);
  return digest.toHex();
}

function addBlock(state: Int32Array, message: DataView, at: number, w: Int32Array, rounds: Int32Array): void {
  let a = state[0], b = state[1], c = state[2], d = state[3], e = state[4], f = state[5], g = state[6], h = state[7];
  for (let t = 0; t < 64; t++) {
    if (t < 16) w[t] = message.getInt32(at + 4 * t);
    else {
      const x = w[t - 15], y = w[t - 2];
      w[t] = ((x >>> 7 | x << 25) ^ (x >>> 18 | x << 14) ^ x >>> 3) + w[t - 16] +
          ((y >>> 17 | y << 15) ^ (y >>> 19 | y << 13) ^ y >>> 10) + w[t - 7] | 0;
    }
    const first = (h + ((e >>> 6 | e << 26) ^ (e >>> 11 | e << 21) ^ (e >>> 25 | e << 7)) | 0) +
        ((e & f ^ ~e & g) + rounds[t] + w[t] | 0) | 0;
    const second = ((a >>> 2 | a << 30) ^ (a >>> 13 | a << 19) ^ (a >>> 22 | a << 10)) + (a & b ^ a & c ^ b & c) | 0;
    h = g, g = f, f = e, e = d + first | 0, d = c, c = b, b = a, a = first + second | 0;
  }
  state[0] += a,
    state[1] += b,
    state[2] += c,
    state[3] += d,
    state[4] += e,
    state[5] += f,
    state[6] += g,
    state[7] += h;
}

// A client for the commonest case: TCP without TLS, and SCRAM or no password. `pg` does all the rest, but it and the
// modules of Node that it needs take twice as long to load as Deno does.
import { concatBytes, encodeText } from "../../domain/common/text.ts";
import { after } from "../../domain/common/timers.ts";

/** The part of `pg.Client` that this has. Without `values`, the text may be several statements. */
export interface Client {
  query<Row>(text: string, values?: unknown[]): Promise<{ rows: Row[] }>;
  end(): Promise<void>;
}

export const [CONNECT_MS, QUERY_MS] = [10_000, 120_000];
const [LOGGED_IN, SASL] = [0, 10];
/** By the id of a type: bytea, int, json, float. Any other stays text. */
const PARSERS: Record<number, (text: string) => unknown> = {
  17: (text) => text.startsWith("\\x") ? Uint8Array.fromHex(text.slice(2)) : unescaped(text),
  23: Number,
  114: JSON.parse,
  701: Number,
};

/** Gives `undefined` if the URL, the environment or the server asks for more than this can do. */
export async function connectPlainly(url: string, env: Record<string, string>): Promise<Client | undefined> {
  const { hostname, port, username, password, pathname = "", search } = URL.parse(url) ?? {};
  const hasSettings = Object.keys(env).some((name) => /^PG(?!PASSWORD$|DATA$|_)/.test(name));
  if (search || hasSettings || !/^[\w.-]+ [\w.-]+ \/[\w.-]+$/.test(`${hostname} ${username} ${pathname}`)) return;
  const secret = password?.replace(/%([2-7][\da-f])/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  if (/%(?![2-7][\da-f])/i.test(password ?? "")) return;
  const signal = new AbortController();
  const disarm = after(CONNECT_MS, () => signal.abort(new Error("connection timeout")));
  const socket = await Deno.connect({ hostname, port: Number(port || 5432), signal: signal.signal }).finally(disarm);
  socket.setNoDelay();
  socket.setKeepAlive();
  const client = new PlainClient(socket);
  let isIn = false;
  try {
    isIn = await client.logIn(username!, pathname.slice(1), secret || env.PGPASSWORD);
    return isIn ? client : undefined;
  } finally {
    if (!isIn) await client.end();
  }
}

class PlainClient implements Client {
  #unread: Uint8Array = new Uint8Array();
  #isOpen = true;

  constructor(private readonly socket: Deno.Conn) {}

  logIn(user: string, database: string, password = ""): Promise<boolean> {
    return this.#within(CONNECT_MS, async () => {
      const settings = `user\0${user}\0database\0${database}\0application_name\0swamp\0client_encoding\0UTF8\0`;
      await this.#send(message("", int32(3 << 16), `${settings}\0`));
      const [, offer] = await this.#next();
      const method = viewOf(offer).getInt32(0);
      // Other passwords need normalising.
      if (method === SASL && /^[ -~]+$/.test(password)) await this.#scram(password);
      else if (method !== LOGGED_IN) return false;
      await this.#rows();
      return true;
    });
  }

  query<Row>(text: string, values?: unknown[]): Promise<{ rows: Row[] }> {
    const formats = values?.map((value) => int16(Number(value instanceof Uint8Array))) ?? [];
    const fields = values?.flatMap((value) => {
      if (value === null || value === undefined) return [int32(-1)];
      const bytes = value instanceof Uint8Array ? value : encodeText(literal(value));
      return [int32(bytes.length), bytes];
    });
    const count = int16(formats.length);
    const request = !fields ? message("Q", `${text}\0`) : concatBytes([
      message("P", `\0${text}\0`, int16(0)),
      message("B", "\0\0", count, ...formats, count, ...fields, int16(0)),
      message("D", "P\0"),
      message("E", "\0", int32(0)),
      message("S"),
    ]);
    return this.#within(QUERY_MS, () => this.#send(request).then(async () => ({ rows: await this.#rows() as Row[] })));
  }

  end(): Promise<void> {
    if (this.#isOpen) this.socket.close();
    this.#isOpen = false;
    return Promise.resolve();
  }

  /** RFC 5802. The server proves that it knows the password too. */
  async #scram(password: string): Promise<void> {
    const nonce = crypto.randomUUID();
    const hello = `n=,r=${nonce}`;
    const answer = async (...parts: (string | Uint8Array)[]): Promise<string> => {
      await this.#send(message("p", ...parts));
      return decode((await this.#next())[1].subarray(4));
    };
    const challenge = await answer("SCRAM-SHA-256\0", int32(hello.length + 3), `n,,${hello}`);
    const [, both, salt, rounds] = /^r=([^,]+),s=([^,]+),i=(\d{1,7})$/.exec(challenge) ?? [];
    if (!both?.startsWith(nonce)) throw new Error("its challenge for the password is malformed");
    const key = await crypto.subtle.importKey("raw", encodeText(password), "PBKDF2", false, ["deriveBits"]);
    const recipe = { name: "PBKDF2", hash: "SHA-256", salt: Uint8Array.fromBase64(salt), iterations: Number(rounds) };
    const salted = new Uint8Array(await crypto.subtle.deriveBits(recipe, key, 256));
    const said = `${hello},${challenge},c=biws,r=${both}`;
    const clientKey = await hmac(salted, "Client Key");
    const mask = await hmac(new Uint8Array(await crypto.subtle.digest("SHA-256", clientKey)), said);
    const verdict = await answer(`c=biws,r=${both},p=${clientKey.map((byte, at) => byte ^ mask[at]).toBase64()}`);
    const expected = await hmac(await hmac(salted, "Server Key"), said);
    if (verdict !== `v=${expected.toBase64()}`) throw new Error("it does not know the password");
  }

  /** Reads until the server is ready for more. */
  async #rows(): Promise<unknown[]> {
    const rows: unknown[] = [];
    let columns: [name: string, type: number][] = [];
    for (let [kind, body] = await this.#next(); kind !== "Z"; [kind, body] = await this.#next()) {
      const view = viewOf(body);
      let at = 2;
      if (kind === "T") {
        columns = Array.from({ length: view.getInt16(0) }, () => {
          const [start, end] = [at, body.indexOf(0, at)];
          at = end + 19;
          return [decode(body.subarray(start, end)), view.getInt32(end + 7)];
        });
      } else if (kind === "D") {
        rows.push(Object.fromEntries(columns.map(([name, type]) => {
          const length = view.getInt32(at);
          at += 4 + Math.max(length, 0);
          return [name, length < 0 ? null : (PARSERS[type] ?? String)(decode(body.subarray(at - length, at)))];
        })));
      }
    }
    return rows;
  }

  /** @throws the server's error, after which the connection is of no use. */
  async #next(): Promise<[kind: string, body: Uint8Array]> {
    const head = await this.#read(5);
    const kind = String.fromCharCode(head[0]);
    const length = viewOf(head).getInt32(1) - 4;
    if (length < 0 || length > 1 << 28) throw new Error("it does not answer as PostgreSQL does");
    const body = await this.#read(length);
    if (kind !== "E") return [kind, body];
    const fields = new Map(decode(body).split("\0").map((field) => [field[0], field.slice(1)]));
    throw Object.assign(new Error(fields.get("M")), { severity: fields.get("S"), code: fields.get("C") });
  }

  async #read(length: number): Promise<Uint8Array> {
    if (this.#unread.length < length) {
      const buffer = new Uint8Array(length + 16384);
      let filled = this.#unread.length;
      buffer.set(this.#unread);
      while (filled < length) {
        const count = await this.socket.read(buffer.subarray(filled));
        if (count === null) throw new Error("the connection has ended");
        filled += count;
      }
      this.#unread = buffer.subarray(0, filled);
    }
    const bytes = this.#unread.subarray(0, length);
    this.#unread = this.#unread.subarray(length);
    return bytes;
  }

  async #send(bytes: Uint8Array): Promise<void> {
    for (let sent = 0; sent < bytes.length;) sent += await this.socket.write(bytes.subarray(sent));
  }

  #within<T>(ms: number, work: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) =>
      work().then(resolve, reject).finally(after(ms, () => reject(new Error(`timeout after ${ms / 1000} s`))))
    );
  }
}

const DECODER = new TextDecoder("utf-8", { ignoreBOM: true });
const decode = (bytes: Uint8Array): string => DECODER.decode(bytes);
const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const int16 = (value: number): Uint8Array => Uint8Array.of(value >> 8, value);
const int32 = (value: number): Uint8Array => Uint8Array.of(value >> 24, value >> 16, value >> 8, value);

function message(kind: string, ...parts: (string | Uint8Array)[]): Uint8Array {
  const body = parts.map((part) => typeof part === "string" ? encodeText(part) : part);
  return concatBytes([encodeText(kind), int32(body.reduce((sum, { length }) => sum + length, 4)), ...body]);
}

/** For a server with `bytea_output = escape`. */
function unescaped(text: string): Uint8Array {
  const plain = text.replace(/\\(\d{3})|\\\\/g, (_, octal) => octal ? String.fromCharCode(parseInt(octal, 8)) : "\\");
  return Uint8Array.from(plain, (character) => character.charCodeAt(0));
}

function literal(value: unknown): string {
  if (!Array.isArray(value)) return String(value);
  return `{${value.map((item) => item === null ? "NULL" : `"${String(item).replace(/["\\]/g, "\\$&")}"`)}}`;
}

async function hmac(secret: Uint8Array<ArrayBuffer>, text: string): Promise<Uint8Array<ArrayBuffer>> {
  const key = await crypto.subtle.importKey("raw", secret, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  return new Uint8Array(await crypto.subtle.sign("HMAC", key, encodeText(text)));
}

import { SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import type { Observer } from "../../domain/common/log.ts";
import type { Fields } from "../../domain/common/values.ts";
import type { Channel } from "../../domain/packaging/names.ts";
import * as answers from "../../domain/registry/answers.ts";
import { type Access, LOGIN_HINT, notLoggedIn } from "../../domain/registry/credentials.ts";
import type * as port from "../../domain/registry/registry.ts";
import { CHECKSUM_HEADER } from "../../domain/registry/registry.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { Exchange, type Outgoing } from "./exchange.ts";

const EXTENSIONS = "/api/v1/extensions";
const UPLOAD_CHUNK = 256 * 1024;

/** A registry over HTTP. `access` is first called when the address or the key is needed. */
export class HttpRegistry implements port.Registry {
  constructor(
    private readonly host: Pick<Host, "version" | "observer" | "redactor">,
    private readonly access: () => Access,
    private readonly limits = { requestMs: 15_000, transferMs: 120_000 },
  ) {}

  get url(): string {
    return this.access().url;
  }

  get credentials(): port.Registry["credentials"] {
    const { key, stored } = this.access();
    return key ? { username: stored?.username || undefined, collectives: stored?.collectives ?? [] } : undefined;
  }

  async whoami(): Promise<port.Identity> {
    const identity = await this.#ask("/api/whoami", answers.WHOAMI, { credentials: this.#requireKey() });
    if (identity) return identity;
    throw new SwampError("not_authenticated", `The registry at ${this.url} does not know the key`, {
      hint: LOGIN_HINT,
    });
  }

  record(name: string): Promise<port.ExtensionRecord | undefined> {
    return this.#find(pathOf({ name }), answers.RECORD);
  }

  latest(name: string, channel?: Channel): ReturnType<port.Registry["latest"]> {
    return this.#find(`${pathOf({ name })}/latest${onChannel(channel)}`, answers.LATEST, [404, 410]);
  }

  checksum(name: string, version: string, channel?: Channel): Promise<string | undefined> {
    return this.#find(`${pathOf({ name, version })}/checksum${onChannel(channel)}`, answers.CHECKSUM);
  }

  async download(name: string, version: string, channel?: Channel): Promise<AsyncIterable<Uint8Array> | undefined> {
    using cleanup = new DisposableStack();
    const exchange = cleanup.use(this.#exchange());
    let redirected = false;
    const response = await exchange.send(
      `${this.url}${pathOf({ name, version })}/download${onChannel(channel)}`,
      { credentials: this.#keyHeaders(), redirectsAnonymously: true, headers: { "accept-encoding": "identity" } },
      () => redirected ||= Boolean(exchange.allow(this.limits.transferMs)),
    );
    if (response.status === 404 && !redirected) return undefined;
    await exchange.expectSuccess(response);
    if (/^text\/html/i.test(response.headers.get("content-type") ?? "")) {
      await exchange.read(response, answers.ANY_JSON);
    }
    if (!redirected) exchange.allow(this.limits.transferMs);
    const size = Number(response.headers.get("content-length"));
    const [held, { observer }] = [cleanup.move(), this.host];
    return (async function* () {
      try {
        yield* shown(exchange.chunks(response), observer, `Downloading ${name}`, size);
      } finally {
        held.dispose();
      }
    })();
  }

  search(request: port.SearchRequest): Promise<port.SearchPage> {
    const { query: q, collective, platforms, labels, contentTypes, channels, sort, page, perPage } = request;
    const channel = channels?.some((each) => each !== "stable") ? channels : [];
    const given = { q, collective, platform: platforms, label: labels, contentType: contentTypes, channel };
    const pairs = Object.entries({ ...given, sort, page, perPage })
      .flatMap(([key, value]) => [value || []].flat().map((each) => [key, String(each)]));
    return this.#ask(`${EXTENSIONS}/search?${new URLSearchParams(pairs)}`, answers.SEARCH_PAGE, {
      credentials: this.#keyHeaders(),
    });
  }

  async publish(
    { channel, binaries, ...rest }: port.Publication,
    archive: Uint8Array<ArrayBuffer>,
    contentMetadata: port.ContentMetadata,
  ): Promise<{ extensionId: string }> {
    const credentials = this.#requireKey();
    const body = { ...rest, ...binaries?.length && { binaries }, ...channel !== "stable" && { channel } };
    const { uploadUrl } = await this.#ask(`${EXTENSIONS}/push`, answers.texts("uploadUrl"), post(body, credentials));
    await this.#upload(uploadUrl, archive, `Uploading ${rest.name}`);
    // A registry vets the archive now, which takes as long as moving it.
    using exchange = this.#exchange().allow(this.limits.transferMs);
    const confirm = post({ ...body, contentMetadata }, { ...credentials, [CHECKSUM_HEADER]: await sha256(archive) });
    const { observer } = this.host;
    observer.progress(`Waiting for the registry to check ${rest.name}`);
    const response = await exchange.send(`${this.url}${EXTENSIONS}/confirm`, confirm)
      .finally(() => observer.progress(undefined));
    return { extensionId: (await exchange.read(response, answers.texts("extensionId"))).extensionId };
  }

  async change(change: port.Change, target: { name: string; version?: string }, body?: Fields): Promise<Fields> {
    return await this.#ask(`${pathOf(target)}/${change}`, answers.ANY_JSON, post(body, this.#requireKey()));
  }

  async signIn(user: string, password: string): Promise<string> {
    const by = /^[^@\s]+@[^@\s]+\.[^@\s]+$/.test(user) ? "email" : "username";
    using exchange = this.#exchange();
    const response = await exchange.send(`${this.url}/api/auth/sign-in/${by}`, post({ [by]: user, password }));
    if (![401, 403].includes(response.status)) return (await exchange.read(response, answers.texts("token"))).token;
    throw new SwampError("not_authenticated", `The registry at ${this.url} refused the name or the password`, {
      hint: "Check both, and run swamp auth login again.",
    });
  }

  async createKey(session: string, name: string): Promise<{ id: string; key: string }> {
    const request = post({ name }, { authorization: `Bearer ${this.#secret(session)}` });
    const { id, key } = await this.#ask("/api/auth/api-key/create", answers.texts("id", "key"), request);
    return { id, key: this.#secret(key) };
  }

  async #upload(url: string, archive: Uint8Array<ArrayBuffer>, label: string): Promise<void> {
    const { observer } = this.host;
    const chunks = Array.from(
      { length: Math.ceil(archive.length / UPLOAD_CHUNK) },
      (_, index) => archive.subarray(index * UPLOAD_CHUNK, (index + 1) * UPLOAD_CHUNK),
    );
    const stream = (): ReadableStream => ReadableStream.from(shown(chunks, observer, label, archive.length));
    using exchange = this.#exchange().allow(this.limits.transferMs);
    try {
      await exchange.expectSuccess(
        await exchange.send(url, {
          method: "PUT",
          headers: { "content-type": "application/gzip" },
          // Storage services refuse a body of unknown length, such as a stream. Deno reads a blob through its method.
          body: () => Object.assign(new Blob([archive]), { stream }),
        }),
      );
    } finally {
      observer.progress(undefined);
    }
  }

  async #ask<T>(path: string, answer: answers.Answer<T>, outgoing: Outgoing): Promise<T> {
    using exchange = this.#exchange();
    return await exchange.read(await exchange.send(this.url + path, outgoing), answer);
  }

  async #find<T>(path: string, answer: answers.Answer<T>, none = [404]): Promise<T | undefined> {
    using exchange = this.#exchange();
    const response = await exchange.send(this.url + path, { credentials: this.#keyHeaders() });
    return none.includes(response.status) ? undefined : await exchange.read(response, answer);
  }

  #exchange(): Exchange {
    return new Exchange(this.url, this.host).allow(this.limits.requestMs);
  }

  #keyHeaders(): Record<string, string> | undefined {
    const { key } = this.access();
    return key ? { "x-api-key": this.#secret(key), authorization: `Bearer ${key}` } : undefined;
  }

  #requireKey(): Record<string, string> {
    const headers = this.#keyHeaders();
    if (!headers) throw notLoggedIn(this.access());
    return headers;
  }

  /** Masks it from now on, since a registry may quote it in an error. */
  #secret(key: string): string {
    this.host.redactor.add(key);
    if (/^[!-~]+$/.test(key)) return key;
    throw new SwampError("not_authenticated", "The key holds a space, or a character that no key has", {
      hint: LOGIN_HINT,
    });
  }
}

function pathOf({ name, version }: { name: string; version?: string }): string {
  return `${EXTENSIONS}/${encodeURIComponent(name)}${version ? `@${encodeURIComponent(version)}` : ""}`;
}

function onChannel(channel: Channel | undefined): string {
  return channel && channel !== "stable" ? `?channel=${channel}` : "";
}

function post(body: object | undefined, credentials?: Record<string, string>): Outgoing {
  const content = body && { headers: { "content-type": "application/json" }, body: () => JSON.stringify(body) };
  return { method: "POST", credentials, ...content };
}

/** The same chunks, with a line of progress while they pass. A `size` of 0 is unknown. */
async function* shown(
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  observer: Observer,
  label: string,
  size: number,
): AsyncGenerator<Uint8Array> {
  const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);
  let [done, last] = [0, ""];
  try {
    for await (const chunk of chunks) {
      done += chunk.length;
      const text = `${label}: ${megabytes(done)}${size ? ` of ${megabytes(size)}` : ""} MB`;
      if (text !== last) observer.progress(last = text);
      yield chunk;
    }
  } finally {
    observer.progress(undefined);
  }
}

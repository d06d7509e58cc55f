import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { shallowJson } from "../../domain/common/json_text.ts";
import { concatBytes, oneLine } from "../../domain/common/text.ts";
import { after } from "../../domain/common/timers.ts";
import { isFields, mapStrings } from "../../domain/common/values.ts";
import { type Answer, printable } from "../../domain/registry/answers.ts";
import { LOGIN_HINT } from "../../domain/registry/credentials.ts";
import { checkValue, formatProblem } from "../../domain/schemas/json_schema.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

const MOST_REDIRECTS = 5;
const LONGEST = { answer: 64_000_000, shown: 2000 };
const IS_IT_ONE = "Check that this is the address of a registry, and that no proxy is in the way.";

export interface Outgoing {
  method?: "GET" | "POST" | "PUT";
  headers?: Record<string, string>;
  /** Called again for each redirect. */
  body?(): BodyInit;
  /** Headers for the registry alone. */
  credentials?: Record<string, string>;
  /** No redirect gets the credentials, even one within the registry. */
  redirectsAnonymously?: boolean;
}

/** One request with its redirects and its answer, all within one time limit. It must be closed. */
export class Exchange implements Disposable {
  readonly #abort = new AbortController();
  #disarm = (): void => {};
  #limitMs = 0;
  #url = "";

  constructor(private readonly registry: string, private readonly host: Pick<Host, "version" | "redactor">) {}

  /** Starts the time limit anew. */
  allow(ms: number): this {
    this.#disarm();
    this.#limitMs = ms;
    this.#disarm = after(ms, () => this.#abort.abort());
    return this;
  }

  /** `onRedirect` is called before one is followed. @throws SwampError if no answer comes. */
  async send(address: string, outgoing: Outgoing = {}, onRedirect?: () => void): Promise<Response> {
    let { method = "GET", credentials } = outgoing;
    this.#goTo(address, this.registry);
    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const response = await fetch(this.#url, {
        method,
        headers: { "user-agent": `swamp-cli/${this.host.version}`, ...outgoing.headers, ...credentials },
        body: outgoing.body?.(),
        redirect: "manual",
        signal: this.#abort.signal,
      }).catch((error) => Promise.reject(this.#lost(error)));
      const location = response.status >= 300 && response.status < 400 && response.headers.get("location");
      if (!location) return response;
      await response.body?.cancel();
      this.#goTo(location, this.#url);
      const stays = this.#url.startsWith(`${this.registry}/`);
      // A POST may hold a password. An upload holds no secret, and storage services do redirect them.
      if (method !== "GET" && (![307, 308].includes(response.status) || (method === "POST" && !stays))) {
        throw this.#error(`redirects a ${method} to ${this.#shownUrl}`, "If it has moved, use its new address.");
      }
      if (!stays || outgoing.redirectsAnonymously) credentials = undefined;
      onRedirect?.();
    }
    throw this.#error(`redirects more than ${MOST_REDIRECTS} times in a row`, IS_IT_ONE);
  }

  async *chunks(response: Response): AsyncGenerator<Uint8Array> {
    try {
      yield* response.body ?? [];
    } catch (error) {
      throw this.#lost(error, "The answer was cut off by");
    }
  }

  /** @throws SwampError unless it is a success of the expected shape. */
  async read<T>(response: Response, { schema, read }: Answer<T>): Promise<T> {
    await this.expectSuccess(response);
    const text = await this.#text(response);
    const value = shallowJson(text);
    const problems = value === undefined
      ? [isHtml(response, text) ? "it is an HTML page" : "it is not JSON"]
      : checkValue(schema, value).slice(0, 5).map(formatProblem);
    if (!problems.length) return read(mapStrings(value, printable) as never);
    throw this.#error(`gave a malformed answer to ${this.#shownUrl}: ${problems.join("; ")}`, IS_IT_ONE);
  }

  /** @throws SwampError that says what the registry said, unless the status is 2xx. */
  async expectSuccess(response: Response): Promise<void> {
    if (response.ok) return;
    const { status, headers } = response;
    const said = saidIn(response, this.host.redactor.text(await this.#text(response)));
    const details = { status };
    if (status === 401) {
      const message = `The registry at ${this.registry} asks for a valid key${said && `: ${said}`}`;
      throw new SwampError("not_authenticated", message, { hint: LOGIN_HINT, details });
    }
    if (status === 429) {
      const message = `The registry at ${this.registry} is limiting the rate of requests (429)`;
      throw new SwampError("registry_error", message, { hint: waitHint(headers.get("retry-after")), details });
    }
    const message = [403, 409, 422].includes(status) && said
      ? `The registry refused (${status}): ${said}`
      : `The registry answered ${status} to ${this.#shownUrl}${said && `: ${said}`}`;
    throw new SwampError("registry_error", message, { hint: status >= 500 ? "Try again later." : undefined, details });
  }

  [Symbol.dispose](): void {
    this.#disarm();
    this.#abort.abort();
  }

  /** Without its query, where a storage service keeps the signature. */
  get #shownUrl(): string {
    return this.#url.replace(/[?#].*/, "");
  }

  /** `fetch` would read a `file:` address from our own disk. */
  #goTo(address: string, from: string): void {
    const url = URL.parse(address, from);
    if (!url || !/^https?:$/.test(url.protocol)) {
      throw this.#error(`names an address that is not HTTP: ${JSON.stringify(address.slice(0, 200))}`, IS_IT_ONE);
    }
    this.#url = url.href;
  }

  async #text(response: Response): Promise<string> {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of this.chunks(response)) {
      if ((size += chunk.length) > LONGEST.answer) {
        throw this.#error(`gave an answer past the limit of ${LONGEST.answer / 1e6} MB`, IS_IT_ONE);
      }
      chunks.push(chunk);
    }
    return new TextDecoder().decode(concatBytes(chunks));
  }

  #error(what: string, hint: string): SwampError {
    return new SwampError("registry_error", printable(`The registry at ${this.registry} ${what}`), { hint });
  }

  #lost(error: unknown, what = "Cannot reach"): SwampError {
    const cause = this.#abort.signal.aborted
      ? `the time limit of ${this.#limitMs / 1000} s passed`
      : messageOf(error instanceof Error && error.cause || error).replace(/^.*: | \(os error \d+\)/gs, "");
    const { origin } = new URL(this.#url);
    const via = origin === new URL(this.registry).origin ? "" : ` (by way of ${origin})`;
    return new SwampError("network_error", printable(`${what} the registry at ${this.registry}${via}: ${cause}`), {
      hint: "Check the network and the address (SWAMP_CLUB_URL), then try again.",
    });
  }
}

function isHtml({ headers }: Response, text: string): boolean {
  return /^text\/html/i.test(headers.get("content-type") ?? "") || /^\s*<(!|html)/i.test(text);
}

function saidIn(response: Response, text: string): string {
  if (isHtml(response, text)) return "an HTML page, which is not shown";
  const body = shallowJson(text);
  const field = isFields(body)
    ? [body.error, body.message].find((item) => item && typeof item === "string")
    : undefined;
  const said = printable(typeof field === "string" ? field : oneLine(text.slice(0, LONGEST.shown + 1)));
  return said.length > LONGEST.shown ? `${said.slice(0, LONGEST.shown)}…` : said;
}

function waitHint(retryAfter: string | null): string {
  const given = retryAfter?.trim() ?? "";
  const seconds = /^\d+$/.test(given) ? Number(given) : Math.ceil((Date.parse(given) - Date.now()) / 1000);
  return seconds > 0 ? `Try again in ${seconds} s.` : "Try again shortly.";
}

import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { oneLine } from "../../domain/common/text.ts";
import { after } from "../../domain/common/timers.ts";
import { type Fields, isFields, jsonOrUndefined } from "../../domain/common/values.ts";
import { printable } from "../../domain/registry/answers.ts";

/** A public JSON service that takes no credentials. */
export interface Service {
  /** For messages. */
  name: string;
  url: string;
  /** How long to wait for an answer to begin. */
  patienceMs: number;
}

/** An answer that has begun may be megabytes long. */
const BODY_LIMIT_MS = 20_000;

export function unusable({ name }: Service, why: string): SwampError {
  return new SwampError("network_error", `${name} ${why}`);
}

/** A GET, or with a body a POST. @throws SwampError unless a JSON object comes back in time. */
export async function ask(service: Service, path: string, body?: Fields): Promise<Fields> {
  const abort = new AbortController();
  let disarm = after(service.patienceMs, () => abort.abort());
  let [status, text] = [0, ""];
  try {
    const response = await fetch(service.url.replace(/\/+$/, "") + path, {
      method: body ? "POST" : "GET",
      headers: { accept: "application/json", ...body && { "content-type": "application/json" } },
      body: body && JSON.stringify(body),
      signal: abort.signal,
    });
    disarm();
    disarm = after(BODY_LIMIT_MS, () => abort.abort());
    [status, text] = [response.status, await response.text()];
  } catch (error) {
    const cause = messageOf(error instanceof Error && error.cause || error).split(": ").at(-1);
    throw unusable(service, `is unreachable (${abort.signal.aborted ? "no answer in time" : cause})`);
  } finally {
    disarm();
  }
  if (status >= 300) throw unusable(service, `answered ${status}`);
  const answer = jsonOrUndefined(text);
  if (isFields(answer)) return answer;
  throw unusable(service, "gave an answer that is no JSON object");
}

/** A stranger's words, fit for one line of a terminal. */
export function quoted(value: unknown): string {
  return typeof value === "string" ? printable(oneLine(value.slice(0, 300))) : "";
}

// What a webhook is, how its sender signs, and what a workflow may see of a call.
import { SwampError } from "../common/errors.ts";
import { shallowJson } from "../common/json_text.ts";
import { concatBytes, encodeText } from "../common/text.ts";
import { own } from "../common/values.ts";
import type { WebhookEntry } from "./triggers.ts";

/** A webhook that has been checked. Its `secret` is the value itself. */
export type Webhook = WebhookEntry & { scheme: string; header: string; prefix: string };

export interface WebhookCall {
  route: string;
  headers: Record<string, string>;
  body: unknown;
}

const SCHEMES: Record<string, { header?: string; prefix?: string }> = {
  github: { header: "x-hub-signature-256", prefix: "sha256=" },
  linear: { header: "linear-signature", prefix: "" },
  generic: {},
  stripe: { header: "stripe-signature", prefix: "v1=" },
  slack: { header: "x-slack-signature", prefix: "v0=" },
};
const MOST_SKEW_S = 300;
const HMAC = { name: "HMAC", hash: "SHA-256" };
const CREDENTIALS = new Set([
  "authorization",
  "cf-access-jwt-assertion",
  "cookie",
  "proxy-authorization",
  "set-cookie",
  "x-amzn-oidc-accesstoken",
  "x-amzn-oidc-data",
  "x-api-key",
  "x-forwarded-client-cert",
  "x-goog-iap-jwt-assertion",
  "x-hub-signature",
  "x-shopify-hmac-sha256",
]);

/** Splits `ROUTE:WORKFLOW:SECRET[:SCHEME[:HEADER[:PREFIX]]]`. A secret may hold colons, and `@vault=` always has one. */
export function parseWebhook(spec: string): WebhookEntry {
  const [route, workflow = "", ...rest] = spec.split(":");
  const length = rest[0]?.startsWith("@vault=") ? 2 : 1;
  const [scheme, header, ...prefix] = rest.slice(length);
  if (!own(SCHEMES, scheme)) return { route, workflow, secret: rest.join(":") };
  return { route, workflow, secret: rest.slice(0, length).join(":"), scheme, header, prefix: prefix.join(":") };
}

/** @throws SwampError for one that could never be called. It repeats nothing that may be the secret. */
export function checkedWebhook({ scheme = "github", ...entry }: WebhookEntry): Webhook {
  const isRoute = /^\/[^\s?#]*$/.test(entry.route);
  const known = own(SCHEMES, scheme);
  const { header = entry.header ?? "", prefix = entry.prefix ?? "" } = known ?? {};
  const problem = [
    !isRoute && 'its route must begin with "/", and have no space, "?" or "#"',
    !entry.workflow && "it names no workflow",
    !entry.secret && "it has no secret",
    !known && `its scheme is "${scheme}", but must be one of ${Object.keys(SCHEMES).join(", ")}`,
    !/^[\w!#$%&'*+.^`|~-]+$/.test(header) && "the generic scheme needs the name of a header",
  ].find(Boolean);
  if (!problem) return { ...entry, scheme, header: header.toLowerCase(), prefix };
  throw new SwampError("validation_failed", `Invalid webhook${isRoute ? ` ${entry.route}` : ""}: ${problem}`, {
    hint: "Write --webhook ROUTE:WORKFLOW:SECRET[:SCHEME[:HEADER[:PREFIX]]], or those keys in the file's webhooks.",
  });
}

/** Why the call is not to be believed, if it is not. */
export async function signatureProblem(
  { scheme, header, prefix, secret }: Webhook,
  headers: Headers,
  body: Uint8Array,
  now: number = Date.now(),
): Promise<string | undefined> {
  const value = headers.get(header);
  if (!value) return `the header ${header} is missing`;
  const parts = scheme === "stripe" ? value.split(",").map((part) => part.trim()) : [value];
  const after = (start: string): string[] =>
    parts.flatMap((part) => part.startsWith(start) ? part.slice(start.length) : []);
  let lead = "";
  if (scheme === "stripe" || scheme === "slack") {
    const time = (scheme === "stripe" ? after("t=")[0] : headers.get("x-slack-request-timestamp")) ?? "";
    if (!/^\d+$/.test(time) || Math.abs(now / 1000 - Number(time)) > MOST_SKEW_S) {
      return `the signature's time is missing, or more than ${MOST_SKEW_S} seconds from now`;
    }
    lead = scheme === "stripe" ? `${time}.` : `v0:${time}:`;
  }
  const key = await crypto.subtle.importKey("raw", encodeText(secret), HMAC, false, ["sign"]);
  const right = new Uint8Array(await crypto.subtle.sign(HMAC, key, concatBytes([encodeText(lead), body])));
  // Every byte is looked at, so the time taken does not tell where the first difference is.
  const matches = (hex: string): boolean =>
    /^[0-9a-f]{64}$/.test(hex) && !Uint8Array.fromHex(hex).reduce((differs, byte, at) => differs | byte ^ right[at], 0);
  return after(prefix).some(matches) ? undefined : "the signature is wrong";
}

/** The `webhook` variable of a trigger's inputs, which are stored with the run and so get no credentials. */
export function callOf({ route, header }: Webhook, headers: [string, string][], bytes: Uint8Array): WebhookCall {
  const shown = headers.filter(([name]) => name !== header && !CREDENTIALS.has(name) && !/-(token|secret)$/.test(name));
  const text = new TextDecoder().decode(bytes);
  const json = shallowJson(text);
  return { route, headers: Object.fromEntries(shown), body: json === undefined ? text : json };
}

// Which registry is meant, and with which key.
import { join } from "pathe";
import { SwampError } from "../common/errors.ts";
import { warn } from "../common/log.ts";
import { withoutNulls } from "../common/values.ts";
import { readDocument } from "../files/parse.ts";
import { checkValue, formatProblem } from "../schemas/json_schema.ts";
import { listOf, record, TEXT } from "../schemas/shapes.ts";
import { userConfigFolder } from "../workspace/user_folders.ts";
import type { Host } from "../workspace/workspace.ts";

export const DEFAULT_REGISTRY = "https://swamp-club.com";
const FORMER_DEFAULT = "https://swamp.club";

/** The content of `auth.json`. CI jobs write it by hand, so any key may be missing. */
export interface StoredCredentials {
  serverUrl?: string;
  apiKey?: string;
  apiKeyId?: string;
  username?: string;
  collectives?: string[];
}

/** A registry's address, and the key that may be sent there. */
export interface Access {
  url: string;
  key?: string;
  /** Present if the key is the stored one. */
  stored?: StoredCredentials;
  /** The other registry that the stored key is for. */
  storedFor?: string;
}

type Surroundings = Pick<Host, "home" | "env" | "files">;

const STORED = record({}, { serverUrl: TEXT, apiKey: TEXT, apiKeyId: TEXT, username: TEXT, collectives: listOf(TEXT) });

export function credentialsFile(host: Pick<Host, "home" | "env">): string | undefined {
  const folder = userConfigFolder(host);
  return folder && join(folder, "auth.json");
}

/** @throws SwampError that names the file if it is malformed, and quotes nothing from it. */
export function readCredentials(host: Surroundings): StoredCredentials | undefined {
  const file = credentialsFile(host);
  if (!file) return undefined;
  const hint = "Correct it, or run swamp auth logout and swamp auth login.";
  let document: unknown;
  try {
    document = withoutNulls(readDocument(host.files, file));
  } catch (error) {
    if (!(error instanceof SwampError) || !error.place?.line) throw error;
    throw new SwampError("invalid_file", "not valid JSON", { place: error.place, hint });
  }
  if (document === undefined) return undefined;
  const problems = checkValue(STORED, document).map((problem) => formatProblem(problem).replace(/, got .*/s, ""));
  if (!problems.length) return document as StoredCredentials;
  throw new SwampError("invalid_file", `not valid credentials: ${problems.join("; ")}`, { place: { file }, hint });
}

/** The key in `SWAMP_API_KEY`, which takes the place of a stored one. */
export function keyFromEnvironment({ env }: Pick<Host, "env">): string | undefined {
  return env().SWAMP_API_KEY?.trim() || undefined;
}

/** Who a run is recorded under: `user:NAME` by the stored credentials, else `ghost`. */
export function signedInAs(host: Surroundings & Pick<Host, "observer">): string {
  try {
    const stored = keyFromEnvironment(host) ? undefined : readCredentials(host);
    return stored?.apiKey && stored.username ? `user:${stored.username}` : "ghost";
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    warn(host.observer, `Running as nobody: ${error.message}`);
    return "ghost";
  }
}

/** The registry in `SWAMP_CLUB_URL`. */
export function namedRegistry({ env }: Pick<Host, "env">): string | undefined {
  const { SWAMP_CLUB_URL } = env();
  return SWAMP_CLUB_URL ? registryUrl(SWAMP_CLUB_URL, "SWAMP_CLUB_URL") : undefined;
}

/** @throws SwampError if the file or an address is malformed. */
export function accessInForce(host: Surroundings): Access {
  const named = namedRegistry(host);
  const given = keyFromEnvironment(host);
  const stored = named && given ? undefined : readCredentials(host);
  const issuer = registryUrl(stored?.serverUrl || DEFAULT_REGISTRY, `serverUrl in ${credentialsFile(host)}`);
  const url = named ?? issuer;
  const key = stored?.apiKey?.trim();
  if (given || !key) return { url, key: given };
  return url === issuer ? { url, key, stored } : { url, storedFor: issuer };
}

/** One spelling for each address, so that two can be compared. @throws SwampError that names `source`. */
export function registryUrl(text: string, source: string): string {
  const url = URL.parse(text.trim());
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash) {
    // What stands before an @ may be a password.
    const shown = JSON.stringify(text.replace(/[^/]*@/, "…@"));
    throw new SwampError("invalid_usage", `${source} is no address of a registry: ${shown}`, {
      hint: "Write it as https://registry.example.com, without a user name or a query.",
    });
  }
  const plain = url.origin + url.pathname.replace(/\/+$/, "");
  return plain === FORMER_DEFAULT ? DEFAULT_REGISTRY : plain;
}

export const LOGIN_HINT = "Run swamp auth login, or set SWAMP_API_KEY.";

export function notLoggedIn({ url, storedFor }: Pick<Access, "url" | "storedFor">): SwampError {
  const aside = storedFor ? `; the stored key is for ${storedFor}, and goes nowhere else` : "";
  return new SwampError("not_authenticated", `Not logged in to ${url}${aside}`, { hint: LOGIN_HINT });
}

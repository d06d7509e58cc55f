// Connections to PostgreSQL that neither hang nor show a password.
// @ts-types="@types/pg"
import pg from "pg";
import process from "node:process";
import { errnoOf, type ErrorCode, messageOf, SwampError } from "../../domain/common/errors.ts";
import { passwordsIn, showUrl } from "./database_url.ts";
import { type Client, CONNECT_MS, QUERY_MS } from "./plain_client.ts";

/** By the SQLSTATE or the words of the error. The first that fits counts. */
const HINTS: [RegExp, string?][] = [
  [/password must be/, "Set PGPASSWORD, or add a line to ~/.pgpass."],
  [/^28000.*(no encryption|SSL off)/, "Add ?sslmode=verify-full to the URL, or check the server's pg_hba.conf."],
  [/^28000/, "Check the user in the URL, and the server's pg_hba.conf."],
  [/^28P01/, "Check the user and the password in the URL, or else PGPASSWORD or ~/.pgpass."],
  [/^3D000/, "Create it with createdb, or correct the URL."],
  [/^42501/, "Connect as the role that made swamp's tables. To make them takes CREATE on the database."],
  [/^53300/, "Raise the server's max_connections."],
  [/^[\dA-Z]{5} /],
  [/certificate/, "Name the certificate to trust with sslrootcert=FILE in the URL. sslmode=no-verify trusts any."],
  [/^/, "Check the URL, and that the server is running and can be reached from here."],
];

// Or pg tells our users, with each command, of its own plans for ~/.pgpass.
process.noDeprecation = true;

/** For a pool or a single client. */
export function connectionSettings(url: string): pg.PoolConfig {
  return {
    // pg takes them so anyway, but with nine lines of warning.
    connectionString: url.includes("uselibpqcompat=")
      ? url
      : url.replace(/(?<=[?&]sslmode=)(prefer|require|verify-ca)/, "verify-full"),
    application_name: "swamp",
    connectionTimeoutMillis: CONNECT_MS,
    query_timeout: QUERY_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  };
}

/** It keeps the process alive only during a query. */
export async function connectClient(url: string): Promise<Client> {
  // Unheard, an error between queries would end the process. The types lack `ref` and `unref`.
  const client = new pg.Client(connectionSettings(url)).on("error", () => {}) as
    & pg.Client
    & Record<"ref" | "unref", () => void>;
  await client.connect().catch((error) => client.end().then(() => Promise.reject(error)));
  return {
    async query(text, values) {
      client.ref();
      return await client.query(text, values).finally(() => client.unref());
    },
    end() {
      client.ref();
      return client.end();
    },
  };
}

/** The SQLSTATE, if the error is the server's, from either client. */
function stateOf(thrown: unknown): string | undefined {
  return thrown instanceof Error && "severity" in thrown && "code" in thrown ? String(thrown.code) : undefined;
}

/** Whether it is how a query fails while the server is away, as in a restart. */
export function isPassing(thrown: unknown): boolean {
  const state = stateOf(thrown);
  if (state) return /^(08|57P|53300)/.test(state);
  const text = messageOf(thrown);
  return !(thrown instanceof SwampError) && (errnoOf(thrown) !== undefined || /connect|timeout/i.test(text));
}

/** What the client threw, as an error that names the server and the next step. */
export function databaseError(url: string, thrown: unknown, code: ErrorCode = "network_error"): SwampError {
  if (thrown instanceof SwampError) return thrown;
  // A name with several addresses fails with an error for each.
  const cause = thrown instanceof AggregateError ? thrown.errors[0] : thrown;
  const reason = passwordsIn(url).reduce((text, password) => text.replaceAll(password, "***"), messageOf(cause));
  const [, hint] = HINTS.find(([pattern]) => pattern.test(`${stateOf(cause) ?? ""} ${reason}`))!;
  const shown = reason.replace(/^SASL.*password must be.*/, "it wants a password");
  return new SwampError(code, `PostgreSQL at ${showUrl(url)}: ${shown}`, { hint });
}

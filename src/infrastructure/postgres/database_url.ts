// The address of a PostgreSQL database, as users give it. Loads no client.
import { SwampError } from "../../domain/common/errors.ts";

const VARIABLE = /^\$(?:(\w+)|\{(\w+)\})$/;
const SHAPE = /^postgres(?:ql)?:\/\/[^\s]*$/;

/**
 * The URL itself, or the value of the variable if it is `$VAR` or `${VAR}`. `source` says where it was given.
 * @throws SwampError, which never quotes the URL.
 */
export function resolveUrl(given: string, env: Record<string, string | undefined>, source: string): string {
  const variable = VARIABLE.exec(given)?.slice(1).find(Boolean);
  const url = (variable ? env[variable] : given)?.trim();
  if (variable && !url) {
    throw new SwampError("validation_failed", `${source} is $${variable}, which is not set`, {
      hint: `Set ${variable} to the URL of the database.`,
    });
  }
  if (url && SHAPE.test(url) && parsed(url)) return url;
  throw new SwampError("validation_failed", `${variable ? `$${variable}` : source} is not a PostgreSQL URL`, {
    hint: "Write postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any of @ : / ? # % in the password percent-encoded.",
  });
}

/** Its passwords, as written and as meant. */
export function passwordsIn(url: string): string[] {
  const { password = "", searchParams } = parsed(url) ?? {};
  const decoded = new URLSearchParams(`p=${password.replace(/[+&]/g, encodeURIComponent)}`).get("p")!;
  return [...new Set([password, decoded, ...searchParams?.getAll("password") ?? []])].filter(Boolean);
}

/** `host:port/database`, for messages: no user, password or option. */
export function showUrl(url: string): string {
  const { hostname, port, pathname, searchParams } = parsed(url) ?? new URL("postgres://unknown");
  return `${searchParams.get("host") ?? hostname}:${searchParams.get("port") ?? (port || 5432)}${pathname}`;
}

/** A URL for a socket has no host, which `URL` refuses after a user. A stray @ means a password that was cut short. */
function parsed(url: string): URL | undefined {
  const result = URL.parse(url) ?? URL.parse(url.replace("@/", "@localhost/"));
  return result && !result.hash && !result.pathname.includes("@") ? result : undefined;
}

import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import * as credentials from "../../domain/registry/credentials.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { storeCredentials } from "./stored.ts";

export type Logout = { loggedOut: true; username?: string; serverUrl?: string } | { loggedOut: false; reason: string };

/** Removes the stored credentials, even malformed ones. The registry is not told. */
export async function logOut(host: Host): Promise<Logout> {
  const result = outcome(host);
  const file = credentials.credentialsFile(host);
  if (file && host.files.kind(file)) await storeCredentials(host, undefined);
  if (credentials.keyFromEnvironment(host)) warn(host.observer, "SWAMP_API_KEY is still set, and will be used");
  return result;
}

function outcome(host: Host): Logout {
  try {
    const { apiKey, username, serverUrl = credentials.DEFAULT_REGISTRY } = credentials.readCredentials(host) ?? {};
    return apiKey ? { loggedOut: true, username, serverUrl } : { loggedOut: false, reason: "not authenticated" };
  } catch (error) {
    if (error instanceof SwampError && error.code === "invalid_file") return { loggedOut: true };
    throw error;
  }
}

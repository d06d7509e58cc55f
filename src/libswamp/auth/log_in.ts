import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { type Access, accessInForce, keyFromEnvironment } from "../../domain/registry/credentials.ts";
import { namedRegistry, registryUrl } from "../../domain/registry/credentials.ts";
import type { Registry } from "../../domain/registry/registry.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { requireCredentialsFile, storeCredentials } from "./stored.ts";

/** A password, the session that a browser brought back, or a key that was handed out. */
export type Proof = { user: string; password: string } | { session: string } | { key: string };

export interface LoginRequest {
  /** By default, the registry in force. */
  server?: string;
  /** Called once nothing else stands in the way. */
  prove(url: string): Proof | Promise<Proof>;
}

export interface Login {
  authenticated: true;
  serverUrl: string;
  username?: string;
}

/** Stores a key, once the registry has vouched for it. @throws SwampError if it does not; nothing is stored then. */
export async function logIn(host: Host, open: (access: Access) => Registry, request: LoginRequest): Promise<Login> {
  if (keyFromEnvironment(host)) {
    throw new SwampError("invalid_usage", "SWAMP_API_KEY is set, and would be used in place of a stored key", {
      hint: "Unset it to log in.",
    });
  }
  requireCredentialsFile(host);
  const named = namedRegistry(host);
  const url = request.server === undefined ? named ?? accessInForce(host).url : registryUrl(request.server, "--server");
  if (/^http:\/\/(?!(localhost|127(\.\d+){3}|\[::1\])([:/]|$))/.test(url)) {
    warn(host.observer, `${url} is not HTTPS, so whoever is on the way can read your credentials`);
  }
  const { id, key } = await keyFor(host, open({ url }), await request.prove(url));
  const { username, collectives } = await open({ url, key }).whoami();
  await storeCredentials(host, { serverUrl: url, apiKey: key, apiKeyId: id, username: username ?? "", collectives });
  if (named && named !== url) warn(host.observer, `SWAMP_CLUB_URL names ${named}; unset it to use ${url}`);
  return { authenticated: true, serverUrl: url, username };
}

async function keyFor(host: Host, registry: Registry, proof: Proof): Promise<{ id: string; key: string }> {
  if ("key" in proof) return { id: "", key: proof.key };
  const session = "session" in proof ? proof.session : await registry.signIn(proof.user, proof.password);
  return await registry.createKey(session, `cli-${host.processes.hostname().slice(0, 14)}-${Date.now()}`);
}

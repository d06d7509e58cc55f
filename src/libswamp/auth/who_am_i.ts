import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { type Fields, filterEntries } from "../../domain/common/values.ts";
import { accessInForce } from "../../domain/registry/credentials.ts";
import type { Registry } from "../../domain/registry/registry.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { storeCredentials } from "./stored.ts";

export interface WhoAmI extends Fields {
  authenticated: true;
  serverUrl: string;
  collectives: string[];
}

const PERSONAL = ["id", "username", "email", "name"];
const OF_A_COLLECTIVE = ["collectiveToken", "collectiveSlug", "scopes"];

/** Asks the registry, and brings the stored collectives up to date. @throws SwampError without a key that it knows. */
export async function whoAmI(host: Host, registry: Registry): Promise<WhoAmI> {
  const before = accessInForce(host);
  const identity = await registry.whoami();
  const { collectives } = identity;
  // Read again, so that a login or a logout in the meantime is not undone.
  const { url, key, stored } = accessInForce(host);
  if (stored && url === registry.url && key === before.key && `${stored.collectives}` !== `${collectives}`) {
    await storeCredentials(host, { ...stored, collectives }).catch((error) => {
      if (!(error instanceof SwampError)) throw error;
      warn(host.observer, `The stored collectives were not refreshed: ${error.message}`);
    });
  }
  const shown = [...identity.collectiveToken ? OF_A_COLLECTIVE : PERSONAL, "plan", "collectiveEntitlements"];
  const about = filterEntries(identity, (name) => shown.includes(name));
  return { authenticated: true, serverUrl: registry.url, ...about, collectives };
}

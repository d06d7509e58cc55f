import { SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { newSecret, type RegistryStore, type Token } from "../../domain/registry/hosted.ts";

export type Owner = Pick<Token, "user" | "collectives">;

export interface CreatedToken extends Owner {
  id: string;
  /** Kept nowhere. */
  key: string;
}

/** A user's name is that of a collective too. @throws SwampError for a name that no collective can have. */
export function toOwner(user: string, collectives: string[]): Owner {
  const bad = [user, ...collectives].find((name) => !/^[a-z0-9_-]{1,64}$/.test(name));
  if (bad === undefined) return { user, collectives: [...new Set(collectives)] };
  throw new SwampError("invalid_usage", `${JSON.stringify(bad)} cannot name a user or a collective`, {
    hint: "Use up to 64 lower-case letters, digits, _ and -, without an @.",
  });
}

export async function createToken(store: RegistryStore, owner: Owner): Promise<CreatedToken> {
  // The prefix lets secret scanners know a key. It is too random to guess, so a plain hash guards it.
  const [id, key] = [newSecret().slice(0, 12), `swamp_${newSecret()}`];
  store.addToken({ id, ...owner, createdAt: isoTime(), revokedAt: null }, await sha256(key));
  return { id, key, ...owner };
}

/** Revoking twice is no error. @throws SwampError for an unknown id. */
export function revokeToken(store: RegistryStore, id: string): { revoked: Token } {
  store.revokeToken(id, isoTime());
  const revoked = store.tokens().find((token) => token.id === id);
  if (revoked) return { revoked };
  const message = id.startsWith("swamp_") ? "That is a key, and not a token's id" : `No token has the id "${id}"`;
  throw new SwampError("not_found", message, { hint: "swamp registry token list shows the ids." });
}

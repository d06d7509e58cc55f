// What a server keeps from its client, beyond what each run masks by itself.
import { SwampError } from "../../domain/common/errors.ts";
import type { Fields } from "../../domain/common/values.ts";
import { referencesIn } from "../../domain/expressions/evaluate.ts";
import { Redactor } from "../../domain/vaults/redactor.ts";

const SECRET_NAME = /secret|passw|passphrase|credential|(token|apikey|(^|_)(key|pass|pwd|pat|auth|dsn|cookie))s?(_|$)/i;
/** The names of things that only say where a secret is, and the shell's own folders. */
const PLACE_NAME = /_(file|path|dir|sock|url)$|^pwd$/i;
const URL_PASSWORD = /:\/\/[^/:@\s]*:([^/@\s]+)@/;
/** Anything shorter is a setting, such as `true`, and masking it would shred results. */
const SHORTEST = 6;
const PLAIN_READ = /^\s*(env\.\w+|vault\.get\([^()]*\))\s*$/;

/** The values of the variables that are named like secrets, and the passwords in URLs. */
export function secretsIn(env: Record<string, string>): string[] {
  return Object.entries(env)
    .map(([name, value]) => SECRET_NAME.test(name) && !PLACE_NAME.test(name) ? value : URL_PASSWORD.exec(value)?.[1])
    .filter((value): value is string => value !== undefined && value.length >= SHORTEST);
}

/**
 * The values that a caller's expressions read from the environment.
 * @throws SwampError for one that computes with a secret, since masking would not know the outcome.
 */
export async function secretsAskedFor(given: Fields, env: Record<string, string>): Promise<string[]> {
  const reads = (await referencesIn(given)).filter(({ path }) => ["env", "vault"].includes(path[0]));
  const computed = reads.find(({ source }) => !PLAIN_READ.test(source));
  if (computed) {
    throw new SwampError(
      "invalid_usage",
      `A tool's argument cannot compute with a secret: \${{ ${computed.source} }}`,
      {
        hint:
          "Write ${{ env.NAME }} or ${{ vault.get(VAULT, KEY) }} by itself, with any other text outside the braces.",
      },
    );
  }
  return reads.flatMap(({ path }) => path[0] === "env" && env[path[1]] || []);
}

/** One call's secrets. The server learns them too, since a module stays loaded and may keep one for a later call. */
export class CallRedactor extends Redactor {
  constructor(private readonly all: Redactor) {
    super();
  }

  override add(value: unknown): void {
    super.add(value);
    this.all.add(value);
  }
}

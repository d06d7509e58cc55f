// Nothing goes into the database but through here.
import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from "node:crypto";
import { deserialize, serialize } from "node:v8";
import { SwampError } from "../../domain/common/errors.ts";
import { concatBytes, encodeText } from "../../domain/common/text.ts";

const SHORTEST_KEY = 32;
const LARGEST_MB = 128;
const [IV, TAG] = [12, 16];

/** AES-256-GCM. A value opens only for the `place` that it was sealed for, so it cannot be moved to another. */
export class Sealer {
  readonly #cipherKey: Uint8Array;
  readonly #namingKey: Uint8Array;

  /** @throws SwampError if the key is missing or short. */
  constructor(key = "") {
    if (key.length < SHORTEST_KEY) {
      const problem = key ? `is shorter than ${SHORTEST_KEY} characters` : "is not set";
      throw new SwampError("validation_failed", `SWAMP_QUEUE_KEY ${problem}`, {
        hint: "Give the hosts and the workers the same one, such as openssl rand -hex 32 prints.",
      });
    }
    // The version keeps apart programs that would misread each other.
    const derive = (use: string) => new Uint8Array(hkdfSync("sha256", key, "swamp queue 1", use, 32));
    [this.#cipherKey, this.#namingKey] = [derive("cipher"), derive("names")];
  }

  /** @throws SwampError past the limit. */
  seal(place: string, value: unknown): Uint8Array {
    const plain = serialize(value);
    if (plain.length > LARGEST_MB * 2 ** 20) {
      const message = `The step's code, data or output is past the queue's limit of ${LARGEST_MB} MiB`;
      throw new SwampError("method_execution_failed", message, { hint: "Keep less in one model." });
    }
    const iv = randomBytes(IV);
    const cipher = createCipheriv("aes-256-gcm", this.#cipherKey, iv).setAAD(encodeText(place));
    return concatBytes([iv, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
  }

  /** @throws SwampError unless it was sealed with this key, for this place. */
  open<T>(place: string, sealed: Uint8Array): T {
    const value = this.tryOpen<T>(place, sealed);
    if (value !== undefined) return value;
    throw new SwampError("method_execution_failed", "A message in the queue was not sealed for this step", {
      hint: "It was refused. See that all sides have one SWAMP_QUEUE_KEY, and who else writes to the database.",
    });
  }

  tryOpen<T>(place: string, sealed: Uint8Array): T | undefined {
    if (sealed.length < IV + TAG) return undefined;
    const cipher = createDecipheriv("aes-256-gcm", this.#cipherKey, sealed.subarray(0, IV), { authTagLength: TAG });
    const plain = cipher.setAAD(encodeText(place)).setAuthTag(sealed.subarray(-TAG)).update(sealed.subarray(IV, -TAG));
    try {
      cipher.final();
    } catch {
      // The tag does not fit.
      return undefined;
    }
    return deserialize(plain);
  }

  /** A hash of the content, which without the key confirms no guess at it. */
  nameOf(value: unknown): string {
    return createHmac("sha256", this.#namingKey).update(serialize(value)).digest("hex");
  }
}

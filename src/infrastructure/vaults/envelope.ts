// The format of an .enc file: AES-256-GCM under a key that PBKDF2 derives from the key material and the file's salt.
import { shallowJson } from "../../domain/common/json_text.ts";
import { encodeText } from "../../domain/common/text.ts";
import { isFields } from "../../domain/common/values.ts";

export type Bytes = Uint8Array<ArrayBuffer>;

export interface Envelope {
  iv: Bytes;
  data: Bytes;
  salt: Bytes;
}

const ROUNDS = 100_000;

/** Seals and opens envelopes. A derivation is slow on purpose, so each is made once, and off the main thread. */
export class Cipher {
  readonly #keys = new Map<string, Promise<CryptoKey>>();

  /** The text of a file. */
  async seal(material: Bytes, text: string): Promise<string> {
    const [iv, salt] = [12, 16].map((size) => crypto.getRandomValues(new Uint8Array(size)));
    const key = await this.#key(material, salt);
    const data = new Uint8Array(await crypto.subtle.encrypt({ name: "AES-GCM", iv }, key, encodeText(text)));
    return JSON.stringify({ iv: iv.toBase64(), data: data.toBase64(), salt: salt.toBase64(), version: 2 }, null, 2);
  }

  /** `undefined` if it was sealed with other material, or has been changed since. */
  async open(material: Bytes, { iv, data, salt }: Envelope): Promise<string | undefined> {
    const key = await this.#key(material, salt);
    try {
      const plain = await crypto.subtle.decrypt({ name: "AES-GCM", iv }, key, data);
      return new TextDecoder("utf-8", { ignoreBOM: true }).decode(plain);
    } catch (error) {
      if (error instanceof DOMException) return undefined;
      throw error;
    }
  }

  #key(material: Bytes, salt: Bytes): Promise<CryptoKey> {
    const id = `${salt.toBase64()} ${material.toBase64()}`;
    const key = this.#keys.get(id) ?? derive(material, salt);
    this.#keys.set(id, key);
    return key;
  }
}

async function derive(material: Bytes, salt: Bytes): Promise<CryptoKey> {
  return await crypto.subtle.deriveKey(
    { name: "PBKDF2", hash: "SHA-256", salt, iterations: ROUNDS },
    await crypto.subtle.importKey("raw", material, "PBKDF2", false, ["deriveKey"]),
    { name: "AES-GCM", length: 256 },
    false,
    ["encrypt", "decrypt"],
  );
}

/** `undefined` if the text is no envelope. */
export function parseEnvelope(text: string): Envelope | undefined {
  const fields = shallowJson(text);
  if (!isFields(fields)) return undefined;
  const [iv, data, salt] = [fields.iv, fields.data, fields.salt].map(base64OrUndefined);
  return iv?.length === 12 && data && salt ? { iv, data, salt } : undefined;
}

export function base64OrUndefined(text: unknown): Bytes | undefined {
  try {
    return typeof text === "string" ? Uint8Array.fromBase64(text) : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

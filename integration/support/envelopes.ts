// The format of local_encryption once more, with node:crypto and none of our code.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createCipheriv, createDecipheriv, pbkdf2Sync, randomBytes } from "node:crypto";

const derive = (material: string | Uint8Array, salt: Uint8Array) => pbkdf2Sync(material, salt, 100_000, 32, "sha256");

export function seal(material: string | Uint8Array, text: string): string {
  const [iv, salt] = [randomBytes(12), randomBytes(16)];
  const cipher = createCipheriv("aes-256-gcm", derive(material, salt), iv);
  return envelope(iv, Buffer.concat([cipher.update(text, "utf8"), cipher.final(), cipher.getAuthTag()]), salt);
}

/** Also checks the file's layout, to the byte. */
export function unseal(material: string | Uint8Array, file: string): string {
  const [iv, data, salt] = ["iv", "data", "salt"].map((field) => Buffer.from(JSON.parse(file)[field], "base64"));
  assert.deepEqual([file, iv.length, salt.length], [envelope(iv, data, salt), 12, 16]);
  const cipher = createDecipheriv("aes-256-gcm", derive(material, salt), iv, { authTagLength: 16 });
  cipher.setAuthTag(data.subarray(-16));
  return Buffer.concat([cipher.update(data.subarray(0, -16)), cipher.final()]).toString("utf8");
}

function envelope(...fields: Buffer[]): string {
  const [iv, data, salt] = fields.map((bytes) => bytes.toString("base64"));
  return `{\n  "iv": "${iv}",\n  "data": "${data}",\n  "salt": "${salt}",\n  "version": 2\n}`;
}

import { encodeText, utf8OrUndefined } from "../common/text.ts";
import { isFields, stringsIn } from "../common/values.ts";

export const MASK = "***";
/** Masking anything shorter would shred ordinary text. */
const SHORTEST_SECRET = 3;

/** The secrets that a command knows of. Whatever it shows or stores passes through here. */
export class Redactor {
  #forms: string[] = [];

  get hasSecrets(): boolean {
    return this.#forms.length > 0;
  }

  /** Takes every string in the value. Output goes out a line at a time, so each line is a secret too. */
  add(value: unknown): void {
    const forms = stringsIn(value)
      .flatMap(({ text }) => [text, ...text.includes("\n") ? text.split("\n").map((line) => line.trim()) : []])
      .filter((text) => text.length >= SHORTEST_SECRET)
      .flatMap((text) => [text, JSON.stringify(text).slice(1, -1)]);
    this.#forms = [...new Set([...this.#forms, ...forms])].sort((a, b) => b.length - a.length);
  }

  text(text: string): string {
    return this.#forms.reduce((masked, form) => masked.replaceAll(form, MASK), text);
  }

  /** Masks inside the keys and strings of JSON data, so that the result is still JSON. */
  value<T>(value: T): T {
    if (!this.hasSecrets) return value;
    if (typeof value === "string") return this.text(value) as T;
    if (Array.isArray(value)) return value.map((item) => this.value(item)) as T;
    if (!isFields(value)) return value;
    if (typeof value.toJSON === "function") return this.value(value.toJSON());
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [this.text(key), this.value(item)])) as T;
  }

  /** Masks bytes that are UTF-8 text; anything else is left as it is. */
  bytes(bytes: Uint8Array): Uint8Array {
    const text = this.hasSecrets ? utf8OrUndefined(bytes) : undefined;
    return text === undefined ? bytes : encodeText(this.text(text));
  }
}

import { concatBytes, encodeText, utf8OrUndefined } from "../common/text.ts";
import { isFields, isPlain, mapValues, memoize, once, stringsIn } from "../common/values.ts";

export const MASK = "***";
/** Masking anything shorter would shred ordinary text. */
const SHORTEST_SECRET = 3;

/** Masks bytes that come in pieces, with the same result wherever they were cut. */
export interface MaskedStream {
  /** Gives what can go out now. An end that may turn out to be part of a secret waits for the next piece. */
  push(chunk: Uint8Array): Uint8Array;
  /** Gives what still waits. */
  end(): Uint8Array;
}

/** The secrets that a command knows of. Whatever it shows or stores passes through here. */
export class Redactor {
  readonly #forms = new Set<string>();
  readonly #withheld = new Set<string>();
  readonly #inBytes = memoize((form: string) => byteText(encodeText(form)));

  get hasSecrets(): boolean {
    return this.#forms.size > 0;
  }

  /** Takes every string and number in the value. Output goes out a line at a time, so each line is a secret too. */
  add(value: unknown): void {
    if (Array.isArray(value) || isPlain(value)) return Object.values(value).forEach((item) => this.add(item));
    if (typeof value !== "string" && typeof value !== "number") return;
    const whole = String(value);
    for (const text of [whole, ...whole.includes("\n") ? whole.split("\n").map((line) => line.trim()) : []]) {
      if (text.length < SHORTEST_SECRET) continue;
      const json = escaped(text);
      // JSON gets logged inside JSON, and `console` shows either.
      for (const form of [text, json, escaped(json), ...inspected(text), ...inspected(json)]) this.#forms.add(form);
    }
  }

  /** Notes what was made from a secret. It may be too short or too ordinary to mask, as a part of one can be. */
  withhold(value: unknown): void {
    for (const { text } of stringsIn(value)) if (text) this.#withheld.add(text);
  }

  /** Whether the text holds a secret, or anything withheld. */
  betrays(text: string): boolean {
    return this.text(text) !== text || this.#withheld.values().some((part) => text.includes(part));
  }

  /** Whether the text is a secret, rather than holds one. */
  knows(text: string): boolean {
    return this.#forms.has(text);
  }

  text(text: string): string {
    if (!this.hasSecrets) return text;
    let [masked, from] = ["", 0];
    for (const [start, end] of spansOf(text, this.#forms)) {
      masked += text.slice(from, start) + MASK;
      from = end;
    }
    return from ? masked + text.slice(from) : text;
  }

  /** Masks inside JSON data, so that the result is still JSON. `spares` exempts keys and strings that are no output. */
  value<T>(value: T, spares?: (text: string, isKey: boolean) => boolean): T {
    if (!this.hasSecrets) return value;
    const mask = (text: string, isKey: boolean): string => {
      const masked = this.text(text);
      return masked !== text && spares?.(text, isKey) ? text : masked;
    };
    const walk = (item: unknown): unknown => {
      if (typeof item === "string") return mask(item, false);
      if (typeof item === "number") return this.knows(String(item)) ? MASK : item;
      if (Array.isArray(item)) return item.map(walk);
      if (!isFields(item)) return item;
      if (typeof item.toJSON === "function") return walk(item.toJSON());
      return Object.fromEntries(Object.entries(item).map(([key, inner]) => [mask(key, true), walk(inner)]));
    };
    return walk(value) as T;
  }

  /** Masks a mapping whose keys programs go by: they stay, and so do the values under `spared`. */
  fields<T extends object>(fields: T, spared: readonly string[] = []): T {
    if (!this.hasSecrets) return fields;
    return mapValues(fields as Record<string, T>, (item, key) => spared.includes(key) ? item : this.value(item)) as T;
  }

  /** Bytes that are not UTF-8 are left as they are, unless they are known to be text. */
  bytes(bytes: Uint8Array, isText = false): Uint8Array {
    if (!this.hasSecrets || (!isText && utf8OrUndefined(bytes) === undefined)) return bytes;
    const stream = this.stream();
    return concatBytes([stream.push(bytes), stream.end()]);
  }

  stream(): MaskedStream {
    let held: Uint8Array = new Uint8Array();
    const pass = (chunk: Uint8Array, last: boolean): Uint8Array => {
      if (!this.hasSecrets) return chunk;
      const bytes = held.length ? concatBytes([held, chunk]) : chunk;
      const text = byteText(bytes);
      const forms = Array.from(this.#forms, this.#inBytes);
      const spans = spansOf(text, forms);
      const open = last ? text.length : forms.reduce((at, form) => Math.min(at, unfinished(text, form)), text.length);
      const cut = spans.find(([start, end]) => start < open && open < end)?.[0] ?? open;
      held = Uint8Array.from(bytes.subarray(cut));
      return withMasks(bytes.subarray(0, cut), spans.filter(([start]) => start < cut));
    };
    return { push: (chunk) => pass(chunk, false), end: () => pass(new Uint8Array(), true) };
  }
}

type Span = [start: number, end: number];

function escaped(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

/** As `console` shows a string inside a value. It escapes double quotes only if it has no other kind to put around. */
function inspected(text: string): string[] {
  const shown = text.replace(/[\\\p{Cc}]/gu, (char) => {
    if ("\\\b\f\n\r\t".includes(char)) return escaped(char);
    return char === "\v" ? "\\v" : `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`;
  });
  return [shown, shown.replaceAll('"', '\\"')];
}

const latin1 = once(() => new TextDecoder("latin1"));

/** One character for each byte, so that a search for text finds offsets into bytes. */
function byteText(bytes: Uint8Array): string {
  return latin1().decode(bytes);
}

/** Where the forms are, in order. Those that overlap are one span: masking them in turn would leave a part of each. */
function spansOf(text: string, forms: Iterable<string>): Span[] {
  const extend = (spans: Span[], [start, end]: Span): Span[] => {
    const last = spans.at(-1);
    if (last && start < last[1]) last[1] = Math.max(last[1], end);
    else spans.push([start, end]);
    return spans;
  };
  const found: Span[][] = [];
  for (const form of forms) {
    const spans: Span[] = [];
    for (let at = text.indexOf(form); at >= 0; at = text.indexOf(form, at + 1)) extend(spans, [at, at + form.length]);
    if (spans.length) found.push(spans);
  }
  return found.length < 2 ? found[0] ?? [] : found.flat().sort((a, b) => a[0] - b[0]).reduce(extend, []);
}

/** A copy with a mask for each span. No span is shorter than a mask, so it is made in place. */
function withMasks(bytes: Uint8Array, spans: Span[]): Uint8Array {
  const copy = new Uint8Array(bytes);
  let length = spans[0]?.[0] ?? copy.length;
  spans.forEach(([, end], index) => {
    const next = spans[index + 1]?.[0] ?? copy.length;
    copy.fill(MASK.charCodeAt(0), length, length += MASK.length).copyWithin(length, end, next);
    length += next - end;
  });
  return copy.subarray(0, length);
}

/** From where the text's end reads as the beginning of the form; its length, if from nowhere. */
function unfinished(text: string, form: string): number {
  let at = text.indexOf(form[0], text.length - form.length + 1);
  while (at >= 0 && !form.startsWith(text.slice(at))) at = text.indexOf(form[0], at + 1);
  return at < 0 ? text.length : at;
}

import { formatPath, mapStrings, own, type Path, stringsIn } from "../common/values.ts";

/** Where a `${{` was fetched, not written, and so opens nothing: offsets into strings, by the string's path. */
export type Inert = Record<string, number[]>;

/** A value with expressions in its strings. */
export interface Templated<T> {
  value: T;
  inert: Inert;
  /** The sources of expressions that were put off, because their values would hold a secret. */
  deferred?: string[];
}

/** One `${{ … }}` in a string. */
export interface Slot {
  start: number;
  end: number;
  /** The CEL between the braces, trimmed. */
  source: string;
}

/** The expressions of a string. One that begins at an offset in `inert` is plain text. */
export function slotsOf(text: string, inert: readonly number[] = []): Slot[] {
  const slots: Slot[] = [];
  const plain = new Set(inert);
  for (let start = text.indexOf("${{"); start >= 0; start = text.indexOf("${{", start + 1)) {
    if (plain.has(start)) continue;
    const close = text.indexOf("}}", start + 3);
    if (close < 0) break;
    slots.push({ start, end: close + 2, source: text.slice(start + 3, close).trim() });
    start = close;
  }
  return slots;
}

/** The offset of every `${{` in the text. */
export function openings(text: string): number[] {
  return Array.from(text.matchAll(/\$\{\{/g), (match) => match.index);
}

/** Whether the string is this expression alone, so that its value keeps its type. */
export function fillsWhole(text: string, slot: Slot): boolean {
  return slot.start === 0 && text.slice(slot.end).trim() === "";
}

/** A value as it reads inside a longer string. */
export function interpolated(value: unknown): string {
  if (value === null || value === undefined) return "";
  return typeof value === "object" ? JSON.stringify(value, null, 2) : String(value);
}

/** The text outside its expressions. */
export function literalPart(text: string): string {
  return slotsOf(text).reduceRight((rest, { start, end }) => rest.slice(0, start) + rest.slice(end), text);
}

/** What to write in a definition so that it evaluates to this text. There is no escape, but there are string literals. */
export function quoted(text: string): string {
  return text.replaceAll("${{", () => '${{ "$" + "{{" }}');
}

/** The marks below one path, moved below another. `keeps` is asked about the rest of each path. */
export function rebased(inert: Inert, from: string, to: string, keeps: (rest: string) => boolean = () => true): Inert {
  const below = Object.entries(inert).filter(([path]) =>
    path.startsWith(`${from}.`) && keeps(path.slice(from.length + 1))
  );
  return Object.fromEntries(below.map(([path, offsets]) => [to + path.slice(from.length), offsets]));
}

/** Whether the path of a mark leads into one of the mapping's values. */
export function isAmong(path: string, values: object): boolean {
  return Object.keys(values).some((key) => path.startsWith(key) && /^$|^[.[]/.test(path.slice(key.length)));
}

/** The marks at or below one path, moved to another. */
export function moved(inert: Inert, from: string, to: string): Inert {
  const there = Object.entries(inert).filter(([path]) => isAmong(path, { [from]: true }));
  return Object.fromEntries(there.map(([path, offsets]) => [to + path.slice(from.length), offsets]));
}

/** A value as a definition can hold it: each `${{` that is marked is written so that it stays text. */
export function withMarksQuoted<T>({ value, inert }: Templated<T>): T {
  return mapStrings(value, (text, path) => {
    const marks = own(inert, formatPath(path));
    return marks ? text.replace(/\$\{\{/g, (opening, at) => marks.includes(at) ? quoted(opening) : opening) : text;
  });
}

/** Adds marks for the strings of a value that lies at `base`. */
export function markInert(
  value: unknown,
  offsetsIn: (text: string, path: Path) => number[],
  base: Path = [],
  inert: Inert = {},
): Inert {
  for (const { text, path } of stringsIn(value, "${{")) {
    const offsets = offsetsIn(text, path);
    if (!offsets.length) continue;
    // The key `a.b` and the `b` inside `a` have one path, so marks are added to those that are there.
    const at = formatPath([...base, ...path]);
    inert[at] = [...new Set([...own(inert, at) ?? [], ...offsets])];
  }
  return inert;
}

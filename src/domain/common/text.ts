export function encodeText(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(text);
}

/** The bytes as text, exactly, or `undefined` if they are not UTF-8. */
export function utf8OrUndefined(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

export function concatBytes(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

/** Orders by code unit. `localeCompare` would load collation tables, which takes half as long as Deno's own start. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Whether any of the fields contains the query, in any letter case. */
export function matchesQuery(query: string, fields: readonly (string | undefined)[]): boolean {
  const wanted = query.toLowerCase();
  return fields.some((field) => field?.toLowerCase().includes(wanted));
}

/** `1 file`, `2 files` */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}

/** Names for a message, cut off where a list would drown it. */
export function listed(names: readonly string[], most = 40): string {
  if (!names.length) return "(none)";
  const more = names.length > most ? ` and ${names.length - most} more` : "";
  return names.slice(0, most).join(", ") + more;
}

/** A heading and its items: on one line for a single item, else as a list below it. */
export function itemized(heading: string, items: readonly string[]): string {
  return items.length === 1 ? `${heading}: ${items[0]}` : `${heading}:${items.map((item) => `\n  - ${item}`).join("")}`;
}

export function oneLine(text: string): string {
  return text.trim().replace(/\s*\n\s*/g, " ");
}

/** A word that a shell reads back unchanged, for commands that we suggest. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** The last `amount` items, or all of them. */
export function tail<T>(items: T[], amount: number | undefined): T[] {
  return amount === undefined ? items : items.slice(Math.max(0, items.length - amount));
}

export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}

let encoder: TextEncoder | undefined;
let strictDecoder: TextDecoder | undefined;

export function encodeText(text: string): Uint8Array<ArrayBuffer> {
  return (encoder ??= new TextEncoder()).encode(text);
}

/** The bytes as text, exactly, or `undefined` if they are not UTF-8. */
export function utf8OrUndefined(bytes: Uint8Array): string | undefined {
  try {
    return (strictDecoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })).decode(bytes);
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

/** The first 20 items in words, and how many more there are. */
export function firstFew<T>(items: readonly T[], show: (item: T) => string): string[] {
  return [...items.slice(0, 20).map(show), ...items.length > 20 ? [`and ${items.length - 20} more`] : []];
}

export function oneLine(text: string): string {
  return text.trim().replace(/\s*\n\s*/g, " ");
}

/** Without the sequences that colour or steer a terminal. */
export function withoutEscapes(text: string): string {
  // deno-lint-ignore no-control-regex
  return text.replace(/\x1b(\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(\x07|\x1b\\)?)/g, "");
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

export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

export function formatSize(bytes: number): string {
  const power = [1000, 999_950, 999_950_000].filter((from) => bytes >= from).length;
  return power ? `${(bytes / 1000 ** power).toFixed(1)} ${["kB", "MB", "GB"][power - 1]}` : `${bytes} B`;
}

export function formatTime(iso: string): string {
  return iso.replace("T", " ").replace(/(\.\d+)?Z$/, " UTC");
}

/** For a table that has no room for the whole time. */
export function formatAge(iso: string, now: number = Date.now()): string {
  const minutes = Math.floor((now - Date.parse(iso)) / 60_000);
  if (minutes < 0 || minutes >= 48 * 60) return iso.slice(0, 10);
  return minutes < 1 ? "just now" : minutes < 120 ? `${minutes} min ago` : `${Math.floor(minutes / 60)} h ago`;
}

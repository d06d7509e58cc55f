// The order of writes in design/storage.md, by the C library, for an entry that is just as the last write left it.
// That takes half the time of the general way, to which everything else is left, before anything has changed.
import {
  CLOSE_ON_EXEC,
  cPath,
  cString,
  FROM_WORKING_FOLDER,
  hasNoneAbove,
  isLone,
  NO_BLOCKING,
  textOf,
  TO_READ,
  wasAbsent,
} from "../files/libc.ts";
import { fillFile, nativeWrites, NO_LINK, ONLY_FOLDER, writeWhole } from "../files/native_writes.ts";

/** A history of this length is not listed, so that a write costs the same at any length. */
export const LONG_HISTORY = 20;
/** The metadata's first name, which stays until `latest` has moved on. */
export const WITNESS_NAME = ".swamp-new.tmp";
const [LATEST, RAW, RECORD, WITNESS] = ["latest", "raw", "metadata.yaml", WITNESS_NAME].map(cString);
const TO_MARK = 0x2 | NO_BLOCKING | CLOSE_ON_EXEC | NO_LINK;
const TO_ENTER = TO_READ | ONLY_FOLDER | NO_LINK;

export interface Next {
  /** What the metadata of the latest version must contain. */
  ownerText: string;
  content: Uint8Array;
  recordOf(version: number): string;
}

export interface Added {
  version: number;
  /** After `unfinished`, the number is claimed and the version does not exist. After `unmarked`, `latest` may be wrong. */
  state: "marked" | "unmarked" | "unfinished";
}

/** `home` is the real path of the entry's folder. */
export function addNext(home: string, next: Next): Added | "absent" | undefined {
  const c = nativeWrites()!;
  const folder = c.openat(FROM_WORKING_FOLDER, cPath(home), TO_ENTER, 0);
  if (folder < 0) return wasAbsent() ? "absent" : undefined;
  const mark = c.openat(folder, LATEST, TO_MARK, 0);
  try {
    const marked = mark >= 0 && isLone(mark) && textOf(mark);
    return marked && isUsual(folder, marked, next.ownerText) ? add(folder, mark, marked, next) : undefined;
  } finally {
    if (mark >= 0) c.close(mark);
    c.close(folder);
  }
}

function isUsual(folder: number, marked: string, ownerText: string): boolean {
  // After nines the mark grows, and cannot be overwritten in place.
  if (!/^(?!9+$)[1-9]\d{0,8}$/.test(marked)) return false;
  const c = nativeWrites()!;
  const record = c.openat(folder, cPath(".", marked, "metadata.yaml"), TO_READ, 0);
  if (record < 0) return false;
  const text = textOf(record);
  c.close(record);
  if (!text?.includes(ownerText)) return false;
  return +marked >= LONG_HISTORY || hasNoneAbove(folder, +marked);
}

function add(folder: number, mark: number, marked: string, { content, recordOf }: Next): Added | undefined {
  const c = nativeWrites()!;
  const version = +marked + 1;
  const record = recordOf(version);
  if (c.mkdirat(folder, cPath(`${version}`), 0o777)) return undefined;
  const own = c.openat(folder, cPath(`${version}`), TO_ENTER, 0);
  if (own < 0) return { version, state: "unfinished" };
  const exists = fillFile(own, RAW, content) && fillFile(own, WITNESS, record) &&
    !c.linkat(own, WITNESS, own, RECORD, 0);
  const isMarked = exists && textOf(mark) === marked && writeWhole(mark, `${version}`) && !c.unlinkat(own, WITNESS, 0);
  c.close(own);
  // A writer that began later may have finished sooner.
  const later = isMarked ? c.openat(folder, cPath(`${version + 1}`), TO_ENTER, 0) : -1;
  if (later >= 0) c.close(later);
  return { version, state: !exists ? "unfinished" : isMarked && later < 0 ? "marked" : "unmarked" };
}

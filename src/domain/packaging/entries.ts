// Which entries of an archive are taken, skipped or refused, going by their headers alone.
import { SwampError } from "../common/errors.ts";
import { ARCHIVE_LIMITS } from "./archives.ts";
import { staysBelow } from "./manifest.ts";

export const ARCHIVE_ROOT = "extension";

export interface EntryHeader {
  name: string;
  size: number;
  type?: string;
  linkname?: string;
}

const LONGEST = { segment: 255, name: 1024 };
/** As many links as a kernel follows in one path. */
const MOST_HOPS = 40;

export function refusal(reason: string): SwampError {
  return new SwampError("validation_failed", `The archive is refused: ${reason}`, {
    hint: "Nothing was installed. Tell the extension's author.",
  });
}

export function pastLimit(which: keyof typeof ARCHIVE_LIMITS): SwampError {
  const limit = which === "entries"
    ? `${ARCHIVE_LIMITS.entries} entries`
    : `${ARCHIVE_LIMITS[which] / 1e6} MB ${which}`;
  return new SwampError("validation_failed", `The archive is past the limit of ${limit}`, {
    hint: "The extension has to be split into smaller ones.",
  });
}

/** Where a regular file goes, relative to `extension/`; `undefined` for an entry that is skipped. */
export function placeOf({ name, type = "file" }: EntryHeader): string | undefined {
  const [root, ...rest] = segmentsOf(name);
  const isTaken = type === "file" && root === ARCHIVE_ROOT && rest.length &&
    !rest.some((part) => part.startsWith("._"));
  return isTaken ? rest.join("/") : undefined;
}

/** Sees every header of one archive, and throws a `SwampError` at the first reason to refuse it. */
export class EntryVetting {
  readonly #links = new Map<string, string>();
  readonly #files = new Set<string>();
  #entries = 0;
  #bytes = 0;

  see(header: EntryHeader): void {
    const { name, size, type, linkname = "" } = header;
    if (++this.#entries > ARCHIVE_LIMITS.entries) throw pastLimit("entries");
    if ((this.#bytes += size) > ARCHIVE_LIMITS.unpacked) throw pastLimit("unpacked");
    const bytesOf = (text: string): number => new TextEncoder().encode(text).length;
    if (bytesOf(name) > LONGEST.name || segmentsOf(name).some((part) => bytesOf(part) > LONGEST.segment)) {
      throw refusal(`the name of the entry ${quoted(name)} is too long`);
    }
    if (!staysBelow(name) || /^[a-z]:[/\\]/i.test(name)) throw refusal(`the entry ${quoted(name)} lies outside it`);
    if (/\p{Cc}/u.test(name)) throw refusal(`the entry ${quoted(name)} has a control character in its name`);
    if (type === "symlink") {
      const path = segmentsOf(name).join("/");
      if (/^[/\\]/.test(linkname) || linkname.length > LONGEST.name) throw leadsOut(path, linkname);
      if (this.#links.has(path)) throw refusal(`it has the link ${quoted(path)} twice`);
      this.#links.set(path, linkname);
    }
    const place = placeOf(header);
    if (place === undefined) return;
    // Otherwise what one program vets and what another installs could differ.
    if (this.#files.has(place)) throw refusal(`it has the entry ${quoted(name)} twice`);
    this.#files.add(place);
  }

  /** What can be judged only once all entries are known. */
  finish(): void {
    for (const [path, target] of this.#links) if (this.#escapes(path)) throw leadsOut(path, target);
    for (const file of this.#files) {
      const above = Array.from(file.matchAll(/\//g), ({ index }) => file.slice(0, index)).find((path) =>
        this.#files.has(path)
      );
      if (above) throw refusal(`${quoted(`${ARCHIVE_ROOT}/${above}`)} is both a file and a folder`);
    }
  }

  /** Walks the path as a kernel would if the links existed. A loop leads nowhere, so not out either. */
  #escapes(path: string): boolean {
    const ahead = path.split("/").reverse();
    const walked: string[] = [];
    for (let hops = 0, part = ahead.pop(); part !== undefined && hops <= MOST_HOPS; part = ahead.pop()) {
      if (part === "..") {
        if (walked.pop() === undefined) return true;
        continue;
      }
      const next = walked.length ? `${walked.at(-1)}/${part}` : part;
      const target = this.#links.get(next);
      if (target === undefined) walked.push(next);
      else {
        ahead.push(...segmentsOf(target).reverse());
        hops++;
      }
    }
    return false;
  }
}

function segmentsOf(name: string): string[] {
  return name.split(/[/\\]/).filter((part) => part !== "" && part !== ".");
}

function leadsOut(path: string, target: string): SwampError {
  return refusal(`the link ${quoted(path)} leads out of it, to ${quoted(target)}`);
}

/** Safe to show on a terminal, whatever it holds. */
export function quoted(name: string): string {
  return JSON.stringify(name.length > 300 ? `${name.slice(0, 300)}…` : name).replace(/\p{Cc}/gu, "?");
}

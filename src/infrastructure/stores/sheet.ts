// A sheet lists a large model's entries with the parts of them that one kind of query reads, and the stamps that those
// rest on. Most entries can then be ruled out without their rows, which take longer to read than the stamps to check.
import type { Fields } from "../../domain/common/values.ts";
import type { Sieve } from "../../domain/data/scan.ts";
import type { Stamp } from "../files/stamp.ts";

/** For fewer entries it is not worth keeping. */
export const SHEET_FROM = 200;
/** Beyond this share of passing entries, it is quicker to read all rows than to look up those. */
const MOST_PASSING = 0.25;

/** Lists of the same length, but for `parts`, in which each different part stands once. */
export interface Sheet {
  names: string[];
  /** The one latest version. It is negative if the content is not part of the sum. */
  versions: number[];
  /** Of the stamps of the folder, the metadata and the content; 0 if one of them was too recent. */
  sums: number[];
  /** An index of `parts`, or -1 for an entry that always has to be read. */
  partOf: number[];
  parts: Fields[];
}

/** @throws if it is not in the shape that was saved. */
export function checkedSheet(sheet: Sheet): Sheet {
  const { names, versions, sums, partOf, parts } = sheet;
  const isList = (list: unknown): boolean => Array.isArray(list) && list.length === names.length;
  if ([names, versions, sums, partOf].every(isList) && Array.isArray(parts)) return sheet;
  throw new Error("a sheet lacks one of its lists");
}

export function sumOf(folder: Stamp | undefined, metadata: Stamp | undefined, raw: Stamp | undefined): number {
  return folder && metadata && raw ? folder + metadata + raw : 0;
}

/** For each entry whether it may pass, or `undefined` if so many may that the sheet is no help. */
export function sifted({ partOf, parts }: Sheet, sieve: Sieve): boolean[] | undefined {
  const verdicts = parts.map((part) => sieve.passes(part));
  const passing = partOf.map((index) => index < 0 || verdicts[index]);
  return passing.filter(Boolean).length > MOST_PASSING * passing.length ? undefined : passing;
}

export class SheetMaker {
  readonly #lists: Omit<Sheet, "parts"> = { names: [], versions: [], sums: [], partOf: [] };
  readonly #parts = new Map<string, number>();

  add(name: string, version = 0, sum = 0, part?: string): void {
    if (part && !this.#parts.has(part)) this.#parts.set(part, this.#parts.size);
    const { names, versions, sums, partOf } = this.#lists;
    names.push(name);
    versions.push(version);
    sums.push(sum);
    partOf.push(part ? this.#parts.get(part)! : -1);
  }

  toString(): string {
    return `{"parts":[${[...this.#parts.keys()].join()}],${JSON.stringify(this.#lists).slice(1)}`;
  }
}

// What the index knows of an entry, and the short form in which it keeps that.
import type { DataMetadata } from "../../domain/data/metadata.ts";
import type { Stamp } from "../files/stamp.ts";

/** A version as it was read. Only a latest one has its text, if that is short. */
export interface Known {
  metadata: DataMetadata;
  stamp: Stamp;
  rawStamp?: Stamp;
  text?: string;
}

/** The metadata of the latest versions, blank where it would differ from item to item. */
export type Common = DataMetadata[];
/** The stamp of the entry's folder, then what fills each one's blanks. */
export type Head = [stamp: Stamp, ...Own[]];
type Own = [
  id: string,
  version: number,
  createdAt: string,
  size: number | null,
  checksum: string | null,
  stamp: Stamp,
  rawStamp?: Stamp,
  text?: string,
];

export function packed(folderStamp: Stamp, latest: Known[]): [Common, Head] {
  const common = latest.map(({ metadata }) => {
    const blank = { ...metadata, id: "", name: "", version: 0, createdAt: "" };
    if (blank.size) blank.size = 0;
    if (blank.checksum) blank.checksum = "";
    return blank;
  });
  const own = latest.map(({ metadata: { id, version, createdAt, size, checksum }, stamp, rawStamp, text }): Own =>
    text === undefined
      ? [id, version, createdAt, size ?? null, checksum ?? null, stamp]
      : [id, version, createdAt, size ?? null, checksum ?? null, stamp, rawStamp, text]
  );
  return [common, [folderStamp, ...own]];
}

export function unpacked(name: string, common: Common, head: Head): Known[] {
  return common.map((blank, index) => {
    // Until it is optimised, destructuring an array takes several times as long.
    const own = head[index + 1] as Own;
    const metadata = { ...blank };
    metadata.id = own[0];
    metadata.name = name;
    metadata.version = own[1];
    metadata.createdAt = own[2];
    if (own[3]) metadata.size = own[3];
    if (own[4]) metadata.checksum = own[4];
    return { metadata, stamp: own[5], rawStamp: own[6], text: own[7] };
  });
}

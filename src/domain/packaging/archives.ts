import type { Manifest } from "./manifest.ts";

/** What an archive may come to. */
export const ARCHIVE_LIMITS = { compressed: 100_000_000, unpacked: 500_000_000, entries: 10_000 } as const;

/** A file to pack. Its path is relative to the archive's `extension/`. */
export interface Member {
  path: string;
  /** Called once, when its turn comes. Of content in pieces, a long one that comes again is compressed only once. */
  content(): Uint8Array | Uint8Array[];
  /** 0644 unless given. */
  mode?: number;
}

/** A vetted archive's regular files, in a private temporary folder. */
export interface Unpacked {
  /** Stands for the archive's `extension/`. Absolute. */
  folder: string;
  manifest: Manifest;
  /** Sorted, and relative to `folder`. */
  files: { path: string; size: number; executable: boolean }[];
}

/** An archive in a private temporary file. `discard` removes that, and whatever was unpacked from it. */
export interface ReceivedArchive {
  readonly path: string;
  readonly size: number;
  /** Hex SHA-256. */
  readonly checksum: string;
  /**
   * Reads all of it once without writing anything, and only then unpacks it.
   * @throws SwampError if it is malformed, hostile, past a limit, or not the extension of this name.
   */
  unpack(name: string): Promise<Unpacked>;
  discard(): void;
}

/** Gzipped tar files, which are never held in memory unpacked. */
export interface Archives {
  /** The same members give the same bytes. @throws SwampError if they come to more than an archive may. */
  pack(members: Member[]): Promise<Uint8Array<ArrayBuffer>>;
  /** @throws SwampError as soon as it is past the limit. What the stream throws is passed on. */
  receive(bytes: AsyncIterable<Uint8Array>): Promise<ReceivedArchive>;
}

import type { KindName } from "../extensions/kinds.ts";
import type { IndexedFile } from "../extensions/loader.ts";
import type { Archives } from "../packaging/archives.ts";
import type { Registry } from "../registry/registry.ts";
import type { Host, Workspace } from "../workspace/workspace.ts";
import type { Lock, LockEntry } from "./lockfile.ts";

/** Takes away what is at a path, be it a whole folder, and with `from` puts a file there. */
export interface Step {
  /** Relative to the repository. */
  path: string;
  /** The absolute path of a file to copy, or the content itself. */
  from?: string | Uint8Array;
  mode?: number;
}

export interface Change {
  steps: Step[];
  /** The lockfile's entries to set; `null` removes one. */
  entries?: Record<string, LockEntry | null>;
  /** Runs with the files in place, before the lockfile changes. If it throws, they are taken back. */
  inspect?(): Promise<void>;
}

/** The installed files and the lockfile, which change together or not at all. */
export interface Shelf {
  /** Whether a change is under way, or its process was killed. */
  isUnsettled(): boolean;
  /**
   * Runs the work while no other process changes anything. What a killed one left half done is first taken back, and
   * the work is told so. @throws SwampError with `lock_timeout`.
   */
  exclusively<T>(work: (recovered: boolean) => Promise<T>): Promise<T>;
  /** Only within `exclusively`. Gives how many folders it left empty, and so removed. */
  change(change: Change): Promise<number>;
  /** Hex SHA-256 of a file of any size. */
  checksumOf(path: string): Promise<string>;
}

/** A repository as far as its files go. Its datastore may need an extension that is yet to be pulled. */
export type Site = Host & Pick<Workspace, "root" | "config" | "extensionFolder">;

/** The ports that installing takes. */
export interface Installer extends Site {
  readonly shelf: Shelf;
  registry(): Promise<Registry>;
  archives(): Promise<Archives>;
  /** The collectives of the stored credentials. */
  memberships(): string[];
  /** The lockfile as it is now. @throws SwampError if it is malformed. */
  lock(): Lock;
  /** A kind's entry files, if the lockfile were this. */
  index(kind: KindName, lock: Lock): Promise<IndexedFile[]>;
  /** The paths that a source stands for, each with the kinds that it has; without `kinds` if it is no folder. */
  inspectSource(path: string): Promise<{ root: string; kinds?: string[] }[]>;
}

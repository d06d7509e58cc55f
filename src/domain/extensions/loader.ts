import type { CodeOrigin } from "../models/model_type.ts";
import type { KindName, Summary } from "./kinds.ts";

/** An entry file, and where it was found. */
export interface ExtensionFile extends CodeOrigin {
  kind: KindName;
  from: "local" | "source" | "pulled";
  /** The kind's folder that it lies in. Absolute. */
  folder: string;
}

export function originOf({ path, root, pulled }: ExtensionFile): CodeOrigin {
  return { path, root, pulled };
}

export type LoadState = "Indexed" | "BundleBuildFailed" | "ValidationFailed" | "EntryPointUnreadable";

export interface IndexedFile extends ExtensionFile {
  state: LoadState;
  /** If it is `Indexed`. The catalog drops that of a file which a broken one shadows. */
  summary?: Summary;
  /** If it is not `Indexed`. */
  error?: string;
  /** With an error: what the file defined when it last loaded. */
  lost?: Summary;
  /** SHA-256 of the content of all that it is built from. */
  fingerprint: string;
  /** Absolute; `""` if nothing was built. */
  bundlePath: string;
  /** Its code names `createCelEnvironment`, which is synchronous, so CEL must be loaded before it runs. */
  usesCel?: boolean;
  /** Its code names a way to write to stdout that goes round `Deno.stdout` and `Deno.Command`. */
  usesDescriptors?: boolean;
  /** Why no sandbox may load it: it imports a file from outside the extension, which the bundler has read for it. */
  trespass?: string;
}

/**
 * How far to go with files that have not changed.
 * - `cached`: trust what is known of them.
 * - `retry`: try again those whose failure may pass by itself, such as a download or a throw on import.
 * - `patient`: also those that hung.
 * - `fresh`: build and import every file again.
 */
export type Effort = "cached" | "retry" | "patient" | "fresh";

/** Finds, builds and imports extension files. A broken file is a result, never a rejection. */
export interface ExtensionLoader {
  /**
   * The kind's entry files as they are now, in order of priority. With `confined`, and always where the sandbox is the
   * default driver, a new model file is imported without the user's rights.
   */
  index(kind: KindName, effort: Effort, confined?: boolean): Promise<IndexedFile[]>;
  /** The valid export of a file that is `Indexed`. Rejects if importing it now fails or gives something else. */
  load(file: IndexedFile): Promise<unknown>;
  /** One module that needs no other, whose `model` has the methods of all these files of one type. */
  standalone(files: IndexedFile[]): Promise<Uint8Array>;
  /** The pulled extensions, by name, with the files that the lockfile lists for each. */
  pulled(): Map<string, { folder: string; version: string; files: string[] }>;
  /** Bundles under `.swamp/` that belong to none of these files. Absolute. */
  orphanBundles(kind: KindName, files: IndexedFile[]): string[];
  /** The Deno that bundles extensions. */
  runtimePath(): string;
}

/** Reading from disk. Paths are absolute, or relative to the current folder. */
export interface FileReader {
  /**
   * The file's bytes, or `undefined` if there is no such file.
   * @throws SwampError if it is a folder, cannot be read, or is longer than `limit` bytes.
   */
  read(path: string, limit?: number): Uint8Array | undefined;
  /** As `read`, but only the file's last `length` bytes. */
  readEnd?(path: string, length: number): Uint8Array | undefined;
  /** What is at the path, following symlinks. */
  kind(path: string): "file" | "folder" | undefined;
  /** The folder's entries in order of name, not following symlinks; none if it is missing. */
  list(folder: string): FolderEntry[];
  /** The path with every symlink resolved, as far as it exists. */
  resolve(path: string): string;
}

export interface FolderEntry {
  name: string;
  kind: "file" | "folder" | "symlink";
}

export interface WriteOptions {
  /** A cache is never flushed to disk. */
  cache?: boolean;
  /** For its owner alone (0600, or 0700 for a folder), and on disk before it takes its name. */
  secret?: boolean;
}

/**
 * Changes to one tree of files. Every call first checks that its path, with symlinks resolved, stays inside the tree,
 * and throws a `SwampError` if it does not. A file appears whole or not at all; missing parent folders are made.
 */
export interface FileWriter {
  write(path: string, content: string | Uint8Array, options?: WriteOptions): void;
  /** As `write`, unless the file exists: then it gives `false`. Of two racing calls exactly one wins. */
  create(path: string, content: string | Uint8Array, options?: WriteOptions): boolean;
  makeFolder(path: string, options?: WriteOptions): void;
  move(from: string, to: string): void;
  /** Removes a file, a symlink or a whole folder. A missing one is no error. */
  remove(path: string, options?: WriteOptions): void;
  /** Resolves once all changes so far would survive a power cut. */
  flush(): Promise<void>;
}

/** The program as it is installed on this machine. */
export interface Installation {
  /** The executable: absolute, with symlinks resolved. From source, the main module. */
  readonly path: string;
  readonly origin: "executable" | "npm" | "source";
  /** As releases name it: `linux-x86_64`. */
  readonly platform: string;
  /** The words that start this same program. */
  readonly command: string[];
  /** The executable file that the PATH has under this name. It is not run. */
  findProgram(name: string): string | undefined;
  owner(): { uid: number | null; username: string | null };
  /** Why this user could not put another file in the executable's place, if so. */
  whyIrreplaceable(): Promise<string | undefined>;
  /** Puts this in the executable's place, whole or not at all. @throws SwampError */
  replace(executable: Uint8Array): void;
}

/** The body at an HTTP address. Rejects with a `SwampError` if it does not come whole, or is past `limit` bytes. */
export type Download = (url: string, limit: number, onProgress?: (size: number) => void) => Promise<Uint8Array>;

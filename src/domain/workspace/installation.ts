/** The program as it is installed on this machine. */
export interface Installation {
  /** The executable: absolute, with symlinks resolved. From source, the main module. */
  readonly path: string;
  /** The words that start this same program. */
  readonly command: string[];
  /** The executable file that the PATH has under this name. It is not run. */
  findProgram(name: string): string | undefined;
  owner(): { uid: number | null; username: string | null };
  /** Why this user could not put another file in the executable's place, if so. */
  whyIrreplaceable(): Promise<string | undefined>;
}

/** The drivers that a repository's methods can run through. */
export interface Drivers {
  /** The names of those that are built in. */
  readonly builtIn: readonly string[];
}

/** The build replaces this by the time and the hash of its commit. */
export const VERSION = "20260101.000000.0-source";

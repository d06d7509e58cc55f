// A broken file keeps the name that it last defined, so that no other definition runs in its place unnoticed.
import type { IndexedFile } from "./loader.ts";

/** The files, without what any of them defines after a broken file that used to define the same. */
export function shadowByBroken(files: IndexedFile[]): IndexedFile[] {
  const held = new Set<string>();
  return files.map((file) => {
    const { lost, summary } = file;
    if (lost && lost.export !== "extension") held.add(lost.key);
    return summary && summary.export !== "extension" && held.has(summary.key) ? { ...file, summary: undefined } : file;
  });
}

/** Whether a broken file used to replace this built-in type. A pulled one never did. */
export function replacedByBroken(files: IndexedFile[], type: string): boolean {
  return files.some(({ lost, from }) => lost?.export === "model" && lost.key === type && from !== "pulled");
}

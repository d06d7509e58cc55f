/**
 * What changes whenever a file or a folder's list does. `""` if it changed so lately that it could change again within
 * the same tick of the clock, and look the same. Deno may give that time in whole seconds.
 */
export function stampOf({ ctime, mtime, size, ino }: Deno.FileInfo, now: number = Date.now()): string {
  const changed = ctime?.getTime() ?? now;
  if (now - changed <= (changed % 1000 ? 50 : 2500)) return "";
  // Small numbers are much quicker to turn into text, and a query does this for every version.
  return `${Math.floor(changed / 1000) % 1e9}:${(mtime?.getTime() ?? 0) % 1e9}:${changed % 1000}:${size}:${ino}`;
}

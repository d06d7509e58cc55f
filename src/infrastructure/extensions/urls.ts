// node:url would do, but takes longer to load than a warm command has in all.

export function fileUrl(path: string): string {
  // The first `URL` of a process takes half a millisecond.
  if (/^(\/\.?[\w@-][\w@.-]*)+$/.test(path)) return `file://${path}`;
  return new URL(`file://${path.replace(/[%#?\\\t\n\r]| $/g, encodeURIComponent)}`).href;
}

/** Like Deno, takes a `%` that begins no escape as itself. `%00` stays too, as no path can hold what it stands for. */
export function pathOfUrl(url: string): string {
  return new URL(url).pathname.replace(
    /(%(?!00)[\da-f]{2})+/gi,
    (escapes) => new TextDecoder().decode(Uint8Array.fromHex(escapes.replaceAll("%", ""))),
  );
}

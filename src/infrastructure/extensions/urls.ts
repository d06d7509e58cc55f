// node:url would do, but takes longer to load than a warm command has in all.

export function fileUrl(path: string): string {
  return new URL(`file://${path.replace(/[%#?\\\t\n\r]| $/g, encodeURIComponent)}`).href;
}

export function pathOfUrl(url: string): string {
  return decodeURIComponent(new URL(url).pathname);
}

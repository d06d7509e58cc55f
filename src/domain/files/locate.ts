import type { Place } from "../common/errors.ts";
import type { Path } from "../common/values.ts";

/** The place of a key or an item. For a path that the file lacks, that of the nearest one above it. */
export type Locator = (path: Path) => Required<Place>;

/** The slower library needs seconds and a gigabyte for a file near the limit. What lies past this counts as lacking. */
const MOST_CHARACTERS = 500_000;

/** Parses the text a second time, with a slower library that keeps positions: for when something is wrong. */
export async function locatorFor(text: string, file: string): Promise<Locator> {
  const { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } = await import("yaml");
  const lineCounter = new LineCounter();
  const document = parseDocument(text.slice(0, MOST_CHARACTERS), { lineCounter, uniqueKeys: false });
  return (path) => {
    let node: unknown = document.contents;
    let offset = document.contents?.range[0] ?? 0;
    for (const step of path) {
      if (isAlias(node)) node = node.resolve(document);
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && `${key.value}` === step) : undefined;
      const start = pair?.key ?? (isSeq(node) && node.items[Number(step)]);
      if (!isNode(start)) break;
      [node, offset] = [pair ? pair.value : start, start.range?.[0] ?? offset];
    }
    const { line, col } = lineCounter.linePos(offset);
    return { file, line, column: col };
  };
}

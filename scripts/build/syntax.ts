import type { AnyNode } from "acorn";

/** In the order of the text. */
export function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node).flat().filter((value): value is AnyNode => typeof value?.start === "number")
    .sort((a, b) => a.start - b.start || b.end - a.end);
}

/** The node's text from `from` on, with each child replaced. */
export function withChildren(
  source: string,
  node: AnyNode,
  replace: (child: AnyNode) => string,
  from: number = node.start,
): string {
  let [result, at] = ["", from];
  for (const child of childrenOf(node)) {
    if (child.start < at) continue;
    result += source.slice(at, child.start) + replace(child);
    at = child.end;
  }
  return result + source.slice(at, node.end);
}

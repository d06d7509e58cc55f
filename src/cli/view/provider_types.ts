import { table } from "./layout.ts";
import type { Style } from "./style.ts";

/** The result of a search for vault or datastore types. */
export function typeTable(
  style: Style,
  kind: string,
  { query, results }: { query: string; results: Record<"type" | "name" | "description", string>[] },
): string {
  const rows = results.map(({ type, name, description }) => [style.bold(type), name, description]);
  return rows.length ? table(style, ["Type", "Name", "Description"], rows) : `No ${kind} type matches "${query}".`;
}

/** A value from a registry on one line, so that it cannot pass for a line of ours. One of a surprising shape is "". */
export function cell(value: unknown): string {
  if (Array.isArray(value)) return value.map(cell).filter(Boolean).join(", ");
  return typeof value === "string" || typeof value === "number" ? `${value}`.replace(/\s+/g, " ").trim() : "";
}

import { closest, distance } from "fastest-levenshtein";

/** `Did you mean "model"? ` for a likely slip, else nothing. With `always`, the closest name however far off. */
export function didYouMean(typed: string, names: readonly string[], always = false): string {
  if (!names.length) return "";
  const best = names.find((name) => typed.length > 2 && name.startsWith(typed)) ?? closest(typed.toLowerCase(), names);
  const near = best.startsWith(typed) ||
    distance(typed.toLowerCase(), best.toLowerCase()) <= Math.max(2, typed.length / 4);
  return always || near ? `Did you mean "${best}"? ` : "";
}

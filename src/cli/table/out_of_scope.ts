import type { Command } from "../kit/command.ts";

/** Rows for commands of the other implementation that belong to its hosted service. */
export function outOfScope(...names: string[]): Command[] {
  return names.map((name) => ({
    name,
    summary: "Not part of this implementation",
    hidden: true,
    ignoresLine: true,
    load: () => import("../help/out_of_scope.ts"),
  }));
}

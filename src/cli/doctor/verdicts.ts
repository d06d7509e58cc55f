// How the doctor commands show what they found.
import { wrapAnsi } from "fast-wrap-ansi";
import type { DefinitionDiagnosis, NamedDefinition } from "../../libswamp/doctor/diagnose_definitions.ts";
import type { View } from "../kit/command.ts";
import { indent, type Line, lines, mark } from "../view/layout.ts";
import { printable } from "../view/printable.ts";

export function isFailure({ overallStatus }: { overallStatus: string }): boolean {
  return overallStatus === "fail" || overallStatus === "unhealthy";
}

/** A marked line, and below it what more there is to say. Both may quote the user's files. */
export function verdict({ style, columns }: View, status: string, title: string, ...more: Line[]): string {
  const sign = status === "warn"
    ? style.yellow("!")
    : status === "skip"
    ? style.dim("-")
    : mark(style, status === "pass");
  const text = lines(printable(title), lines(more).split("\n").filter(Boolean).map(printable));
  return sign + indent(wrapAnsi(text, columns - 2, { trim: false })).slice(1);
}

export function modelTitle({ definitionName, type }: NamedDefinition): string {
  return `${definitionName} (${type})`;
}

export function unresolvedModels(view: View, { unresolved }: DefinitionDiagnosis): string {
  return lines(unresolved.map((model) => verdict(view, "warn", `${modelTitle(model)}: unknown type, so not checked`)));
}

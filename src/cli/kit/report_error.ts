import { errnoOf, explain, messageOf, SwampError } from "../../domain/common/errors.ts";
import type { Terminal } from "./terminal.ts";

const EXIT_CODES: Partial<Record<SwampError["code"], number>> = {
  unknown_command: 2,
  too_many_arguments: 2,
  lock_timeout: 75,
};

function diagnose(thrown: unknown): { known?: SwampError; stack?: string } {
  if (thrown instanceof SwampError) return { known: thrown };
  if (errnoOf(thrown)) return { known: new SwampError("io_error", messageOf(thrown)) };
  return { stack: thrown instanceof Error ? thrown.stack : undefined };
}

/** What `--json` says of a failure, not yet masked. */
export function errorDocument(thrown: unknown): object {
  const { known, stack } = diagnose(thrown);
  return { error: explain(thrown), code: known?.code, ...known?.place, ...known?.details, stack };
}

/** Prints what was thrown, and gives the exit code. Only a fault of ours shows a stack. */
export function reportError(thrown: unknown, terminal: Terminal, json: boolean): number {
  const { known, stack } = diagnose(thrown);
  if (json) {
    terminal.errorDocument(errorDocument(thrown));
  } else {
    const style = terminal.errorStyle;
    const hint = known
      ? known.hint ?? known.details?.hint
      : `This is a fault in swamp itself; please report it.\n${stack ?? ""}`;
    const place = known?.details?.thrownAt && `\n  at ${String(known.details.thrownAt).replace(`${Deno.cwd()}/`, "")}`;
    const message = `${style.bold(style.red("error:"))} ${messageOf(thrown)}${place || ""}`;
    terminal.remark(`${message}\n${hint ? `${style.dim(String(hint))}\n` : ""}`);
  }
  return (known && EXIT_CODES[known.code]) ?? 1;
}

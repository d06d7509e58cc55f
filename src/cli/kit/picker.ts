import { memoize } from "../../domain/common/values.ts";
import type { Call } from "./call.ts";
import { prompted } from "./prompts.ts";

export interface Choice {
  value: string;
  label: string;
  hint?: string;
}

/** Whether the letters that were typed come in the text in that order. */
function fuzzyMatch(typed: string, text: string): boolean {
  let from = 0;
  return [...typed.toLowerCase()].every((letter) => (from = text.toLowerCase().indexOf(letter, from) + 1) > 0);
}

/** Letters that are scattered over a text count only while no text has them in a row. */
export function matcherFor(typed: string, texts: string[]): (text: string) => boolean {
  const inRow = (text: string): boolean => text.toLowerCase().includes(typed.toLowerCase());
  return texts.some(inRow) ? inRow : (text) => fuzzyMatch(typed, text);
}

/** `search` is a picker wherever a person is there to use it, and `list` only with `--pick`. */
export function wantsPicker(call: Call, { results }: { results: unknown[] }): boolean {
  if (call.has("pick")) return true;
  if (call.word !== "search" || !results.length || !call.isInteractive) return false;
  // A terminal that a program made for itself usually has no size.
  return Deno.env.get("TERM") !== "dumb" && !Deno.env.get("CI") && Deno.consoleSize().columns > 0;
}

/**
 * Lets the user narrow a list by typing, and choose. Gives `undefined` if they leave, or there is nothing to choose.
 * @throws SwampError, naming `instead`, where nobody can be asked.
 */
export async function pick(
  call: Call,
  message: string,
  choices: Choice[],
  instead: string,
): Promise<string | undefined> {
  if (!call.isInteractive) {
    throw call.usageError(`${instead}: there is no choosing from a list with --json or without a terminal`);
  }
  if (!choices.length) return void call.terminal.say("stdout", "There is nothing to choose from.\n");
  await call.log.flush();
  const textOf = ({ label = "", hint = "" }: Partial<Choice>): string => `${label} ${hint}`;
  const matcher = memoize((typed: string) => matcherFor(typed, choices.map(textOf)));
  const chosen = await prompted(call, ({ autocomplete }) =>
    autocomplete({
      message,
      options: choices,
      maxItems: 12,
      filter: (typed, choice) => matcher(typed)(textOf(choice)),
    }));
  return typeof chosen === "string" ? chosen : undefined;
}

import type { Style } from "../view/style.ts";
import type { Call } from "./call.ts";

export interface Flag {
  name: string;
  short?: string;
  description: string;
  /** The placeholder of its value. A flag without one is a switch. */
  value?: string;
  choices?: readonly string[];
  repeats?: boolean;
  default?: string;
  /** Makes its command `resultOnly`. */
  resultOnly?: boolean;
  /** It takes one JSON object too. This describes that form, which is the only one that a tool offers. */
  asObject?: string;
  /** Accepted, and listed nowhere. */
  hidden?: boolean;
}

export interface Argument {
  name: string;
  optional?: boolean;
  /** Takes all the remaining words. */
  variadic?: boolean;
  /** What a shell can offer for it. */
  completes?: "models" | "types" | "vaults" | "workflows" | "folders" | readonly string[];
}

/** How `swamp mcp` offers a command. */
export interface ToolMark {
  /** All but `reads` need `--allow-run`. What `runs` may do anything, here or elsewhere. */
  effect: "reads" | "adds" | "runs";
  /** The flags that a caller may set. None may have the command read stdin or touch a file that it names. */
  flags?: string[];
  /** For a command that runs code unless it has this switch. Without `--allow-run` it has, and then only reads. */
  readsWith?: string;
  /** In place of the command's, where those are about the command line. */
  details?: string;
}

/** A row of the command table, from which parsing, help, completions and the reference all derive. */
export interface Command {
  name: string;
  aliases?: string[];
  summary: string;
  /** More for `--help`. */
  details?: string;
  hidden?: boolean;
  /** Whatever follows its name is accepted. */
  ignoresLine?: boolean;
  args?: Argument[];
  flags?: Flag[];
  examples?: string[];
  /** What is opened before the body runs. Extensions load only when a use case asks for a type. */
  needs?: "repository" | "repository if any";
  /** It and the commands below it work whatever the datastore's state, since that is not opened for them. */
  withoutDatastore?: boolean;
  /** Prints JSON, even without `--json`, when stdin is not a terminal. */
  jsonWhenPiped?: boolean;
  /** Its stdout is for a program to take as it is, so whatever is said on the way goes to stderr. */
  resultOnly?: boolean;
  /** Under `--json`, the events of auto-resolution are part of its result. */
  eventsAreResults?: boolean;
  /** Its last argument is a secret, so no usage error repeats a word that may be one. */
  takesSecret?: boolean;
  /** What to say of one argument too many, where that is a known misunderstanding. */
  surplus?: string;
  tool?: ToolMark;
  /** Absent for a group. */
  load?(): Promise<{ default: Body<never> }>;
  /** If it has a body too, a word that names none of these is its argument. */
  subcommands?: Command[];
  /** For a group: the subcommand that is meant when the next word is none. */
  fallback?: string;
  /** For a group: the words of a subcommand whose first argument, if it starts with `@`, may stand before them. */
  frontedBy?: string;
}

/** What a rendering may know of where it is going. */
export interface View {
  style: Style;
  /** The width to fit; `Infinity` if stdout is not a terminal. */
  columns: number;
}

/** What a command does, and how its result reads. `--json` prints that same result. */
export interface Body<Result> {
  /** A command that prints a stream calls `emit` for each document, and gives nothing. */
  run(call: Call, emit: (result: unknown) => Promise<void>): unknown;
  render(result: Result, view: View, call: Call): string | Uint8Array | Promise<string | Uint8Array>;
  /** A negative verdict: the result is printed, and the exit code is 1. */
  failed?(result: Result, call: Call): boolean;
}

export function defineBody<Result extends object>(
  body: Omit<Body<Result>, "run"> & {
    run(call: Call, emit: (result: Result) => Promise<void>): Result | void | Promise<Result | void>;
  },
): Body<Result> {
  return body;
}

export function visibleSubcommands({ subcommands = [] }: Command): Command[] {
  return subcommands.filter(({ hidden }) => !hidden).sort((a, b) => a.name < b.name ? -1 : 1);
}

export function findSubcommand({ subcommands }: Command, word: string): Command | undefined {
  return subcommands?.find(({ name, aliases }) => name === word || aliases?.includes(word));
}

/** Every visible command at or below this one, each with the commands that lead to it. */
export function allCommands(command: Command, above: Command[] = []): Command[][] {
  const path = [...above, command];
  return [path, ...visibleSubcommands(command).flatMap((inner) => allCommands(inner, path))];
}

/** `swamp model get` */
export function wordsOf(path: Command[]): string {
  return path.map(({ name }) => name).join(" ");
}

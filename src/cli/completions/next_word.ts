import { own } from "../../domain/common/values.ts";
import { type Argument, type Command, findSubcommand, type Flag, visibleSubcommands, wordsOf } from "../kit/command.ts";
import { GLOBAL_FLAGS, HELP_FLAG, listedFlags, REPO_DIR_FLAG, VERSION_FLAG } from "../kit/flags.ts";
import { type CommandLine, parseArgs } from "../kit/parse_args.ts";

export interface Suggestion {
  word: string;
  description?: string;
}

/** The words themselves, or where to get them. `@types` are types as a direct run spells them. */
export type Source = Suggestion[] | "models" | "types" | "@types" | "vaults" | "workflows" | "files" | "folders";

export interface NextWord {
  source: Source;
  /** The `--flag=` that the word begins with. */
  prefix: string;
  /** The line's `--repo-dir`. */
  repoDir?: string;
}

/** What a flag takes, going by its placeholder. */
const BY_PLACEHOLDER: Record<string, Source> = {
  DIR: "folders",
  FILE: "files",
  MODEL: "models",
  TYPE: "types",
  VAULT: "vaults",
  WORKFLOW: "workflows",
};

/** What may stand where `typed` is, after the words before it. The parser that runs a line reads them. */
export function nextWord(root: Command, before: string[], typed: string): NextWord {
  const line = parseArgs(root, before);
  const repoDir = line.flags.get(REPO_DIR_FLAG.name)?.[0];
  const command = line.path[line.path.length - 1];
  if (line.problem?.code === "unknown_command" && !isFronted(line)) return { source: [], prefix: "" };
  const flags = before.includes("--")
    ? []
    : [...listedFlags(command), ...GLOBAL_FLAGS, HELP_FLAG, ...command === root ? [VERSION_FLAG] : []];
  const takingValue = (spelling: string | undefined): Flag | undefined =>
    [...flags, REPO_DIR_FLAG].find((flag) => flag.value && spellingsOf(flag).some((one) => one === spelling));

  const [prefix = "", spelling] = /^(-[^=]+)=/.exec(typed) ?? [];
  const flag = takingValue(prefix ? spelling : before.at(-1));
  const source = flag
    ? flag.choices?.map((word) => ({ word })) ?? own(BY_PLACEHOLDER, flag.value ?? "") ?? []
    : typed.startsWith("-")
    ? flagWords(flags.filter(({ name, repeats }) => repeats || !line.flags.has(name)))
    : positional(line, typed);
  return { source, prefix, repoDir };
}

function spellingsOf({ name, short }: Flag): string[] {
  return [`--${name}`, ...short ? [`-${short}`] : []];
}

function flagWords(flags: Flag[]): Suggestion[] {
  return flags.flatMap((flag) => spellingsOf(flag).map((word) => ({ word, description: flag.description })));
}

function commandWords(group: Command | undefined): Suggestion[] {
  return (group ? visibleSubcommands(group) : []).flatMap(({ name, aliases = [], summary }) =>
    [name, ...aliases].map((word) => ({ word, description: summary }))
  );
}

/** `swamp model @TYPE …`, on its way to the command that the type belongs to. */
function isFronted({ path, positionals }: CommandLine): boolean {
  return positionals.length > 0 && path.some(({ frontedBy }) => frontedBy) && !!path[path.length - 1].subcommands;
}

function positional(line: CommandLine, typed: string): Source {
  const { path, positionals } = line;
  const command = path[path.length - 1];
  const group = path.findIndex(({ frontedBy }) => frontedBy);
  const [direct, below] = [path[group]?.frontedBy, wordsOf(path.slice(group + 1))];
  if (direct && (!below || below === direct) && !positionals.length && typed.startsWith("@")) return "@types";
  if (direct && isFronted(line)) {
    return commandWords(command).filter(({ word }) => word === direct.split(" ")[path.length - group - 1]);
  }
  if (command.name === "help") {
    const named = positionals.reduce<Command | undefined>((at, word) => at && findSubcommand(at, word), path[0]);
    return commandWords(named);
  }
  if (!visibleSubcommands(command).length || (command.load && positionals.length)) {
    const { args = [] } = command;
    return argumentSource(args[positionals.length] ?? args.find(({ variadic }) => variadic));
  }
  const words = commandWords(command);
  const fallback = command.load ? command : findSubcommand(command, command.fallback ?? "");
  if (command.load && !typed) return argumentSource(command.args?.[0]);
  return fallback && !words.some(({ word }) => word.startsWith(typed)) ? argumentSource(fallback.args?.[0]) : words;
}

function argumentSource(argument: Argument | undefined): Source {
  const completes = argument?.completes ?? [];
  return typeof completes === "string" ? completes : completes.map((word) => ({ word }));
}

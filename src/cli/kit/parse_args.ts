import { SwampError } from "../../domain/common/errors.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { allCommands, type Command, findSubcommand, type Flag, visibleSubcommands, wordsOf } from "./command.ts";
import { GLOBAL_FLAGS, HELP_FLAG, REPO_DIR_FLAG, VERSION_FLAG } from "./flags.ts";

export interface CommandLine {
  /** From the root to the command that was named. */
  path: Command[];
  /** The word that named it, which may be an alias. */
  word?: string;
  positionals: string[];
  /** Each flag that was given, with its values; a switch has none. */
  flags: Map<string, string[]>;
  /** The first mistake. The rest of the line is still read, since `--json` decides how to report it. */
  problem?: SwampError;
}

const EVERYWHERE = [...GLOBAL_FLAGS, HELP_FLAG, REPO_DIR_FLAG];

export function parseArgs(root: Command, argv: readonly string[]): CommandLine {
  const line: CommandLine = { path: [root], positionals: [], flags: new Map() };
  const rest = [...argv];
  let fronted: Command[] | undefined;
  let onlyWords = false;
  let lost = false;
  for (let token = rest.shift(); token !== undefined; token = rest.shift()) {
    const command = line.path[line.path.length - 1];
    if (token === "--" && !onlyWords) onlyWords = true;
    else if (!onlyWords && /^--?[a-zA-Z]/.test(token)) takeFlag(line, token, rest);
    else if (!command.subcommands) line.positionals.push(token);
    else if (command.load && (onlyWords || line.positionals.length || !findSubcommand(command, token))) {
      line.positionals.push(token);
    } else if (command.frontedBy && token.startsWith("@") && !fronted) {
      fronted = [...line.path];
      line.positionals.push(token);
    } else lost ||= !takeWord(line, command, token);
  }
  const meant = fronted && `${wordsOf(fronted)} ${fronted[fronted.length - 1].frontedBy}`;
  if (fronted && meant !== wordsOf(line.path)) line.problem ??= unknownCommand(fronted, line.positionals[0]);
  line.problem ??= checkPositionals(line);
  return line.path[line.path.length - 1].ignoresLine ? { ...line, problem: undefined } : line;
}

/** Gives `false` if the word leads to no command. */
function takeWord(line: CommandLine, group: Command, word: string): boolean {
  const named = findSubcommand(group, word);
  const next = named ?? findSubcommand(group, group.fallback ?? "");
  if (!next) {
    // After an unknown flag, the word may well be that flag's value.
    line.problem ??= unknownCommand(line.path, word);
    return false;
  }
  line.path.push(next);
  if (named) line.word = word;
  else line.positionals.push(word);
  return true;
}

function takeFlag(line: CommandLine, token: string, rest: string[]): void {
  const { path, flags } = line;
  const known = [...path[path.length - 1].flags ?? [], ...EVERYWHERE, ...path.length === 1 ? [VERSION_FLAG] : []];
  const find = (spelling: string): Flag | undefined =>
    known.find(({ name, short }) => spelling === `--${name}` || (short && spelling === `-${short}`));
  const fail = (message: string, suggestion = ""): void =>
    void (line.problem ??= usageError(path, message, suggestion));

  const [, spelling, inline] = /^([^=]+)(?:=(.*))?$/s.exec(token) ?? [];
  const flag = find(spelling);
  if (!flag && /^-[a-zA-Z]{2,}$/.test(token) && [...token.slice(1)].every((letter) => find(`-${letter}`))) {
    return void rest.unshift(...[...token.slice(1)].map((letter) => `-${letter}`));
  }
  if (!flag) {
    const suggestion = /^--(server|token)$/.test(spelling)
      ? "Running commands on a server is out of scope. "
      : didYouMean(spelling, known.map(({ name }) => `--${name}`));
    if (!mayBeSecret(line, spelling)) return fail(`Unknown flag ${spelling} for ${wordsOf(path)}`, suggestion);
    const hint = `${suggestion}Put -- before a value that begins with a dash. `;
    return fail(`Unknown flag for ${wordsOf(path)}, not shown as it may be a secret`, hint);
  }
  if (!flag.value) return inline === undefined ? void flags.set(flag.name, []) : fail(`${spelling} takes no value`);

  const value = inline ?? (rest.length && !find(rest[0].split("=")[0]) ? rest.shift() : undefined);
  if (value === undefined) return fail(`${spelling} needs a value: ${spelling} ${flag.value}`);
  if (flag.choices && !flag.choices.includes(value)) {
    return fail(`Invalid ${spelling} "${value}": it must be one of ${flag.choices.join(", ")}`);
  }
  flags.set(flag.name, [...flag.repeats ? flags.get(flag.name) ?? [] : [], value]);
}

/** The word stands where the secret belongs, or is too odd for a flag and may be the rest of an unquoted one. */
function mayBeSecret({ path, positionals }: CommandLine, word: string): boolean {
  const { takesSecret, args = [] } = path[path.length - 1];
  const isNext = positionals.length === args.length - 1 && !positionals.at(-1)?.includes("=");
  return Boolean(takesSecret) && (isNext || !/^(--[a-z][a-z-]*|-[a-zA-Z])$/.test(word));
}

function checkPositionals({ path, positionals }: CommandLine): SwampError | undefined {
  const { args = [], takesSecret, surplus } = path[path.length - 1];
  const missing = args.slice(positionals.length).filter(({ optional }) => !optional).map(({ name }) =>
    name.toUpperCase()
  );
  if (missing.length) return usageError(path, `Missing ${missing.join(" and ")}. Usage: ${usage(path)}`);
  if (positionals.length <= args.length || args.at(-1)?.variadic) return undefined;
  if (surplus) return usageError(path, surplus);
  return tooManyArguments(path, positionals.slice(args.length).map((word) => takesSecret ? "***" : word));
}

export function tooManyArguments(path: Command[], extra: string[]): SwampError {
  return new SwampError("too_many_arguments", `Too many arguments: ${extra.join(" ")}. Usage: ${usage(path)}`, {
    hint: "Quote a value that holds spaces.",
  });
}

export function usageError(path: Command[], message: string, suggestion = ""): SwampError {
  return new SwampError("invalid_usage", message, { hint: `${suggestion}See ${wordsOf(path)} --help.` });
}

function unknownCommand(path: Command[], word: string): SwampError {
  const group = path[path.length - 1];
  const deeper = allCommands(group, path.slice(0, -1)).filter((found) =>
    found.length > path.length && found.at(-1)?.name === word
  );
  const names = visibleSubcommands(group).map(({ name }) => name);
  const suggestion = deeper.length
    ? `Did you mean ${deeper.slice(0, 3).map((found) => `"${wordsOf(found)}"`).join(" or ")}? `
    : didYouMean(word, names, true);
  return new SwampError("unknown_command", `Unknown command "${word}" for ${wordsOf(path)}`, {
    hint: `${suggestion}See ${wordsOf(path)} --help.`,
  });
}

/** `swamp model get MODEL` */
export function usage(path: Command[]): string {
  const { args = [], load } = path[path.length - 1];
  const words = args.map(({ name, optional, variadic }) => {
    const word = name.toUpperCase() + (variadic ? "..." : "");
    return optional ? `[${word}]` : word;
  });
  return [wordsOf(path), ...load ? words : ["COMMAND"]].join(" ");
}

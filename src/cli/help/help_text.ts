import { type Command, type Flag, type View, visibleSubcommands, wordsOf } from "../kit/command.ts";
import { GLOBAL_FLAGS, HELP_FLAG, listedFlags, spellings, VERSION_FLAG } from "../kit/flags.ts";
import { usage } from "../kit/parse_args.ts";
import { wrap } from "../view/wrap.ts";

const WIDEST = 100;

/** The text of `--help`. It is all ASCII, so it is laid out without the libraries that measure text. */
export function renderHelp(path: Command[], { style, columns }: View): string {
  const command = path[path.length - 1];
  const width = Math.min(columns, WIDEST);
  const section = (title: string, body: string): string => body && `${style.bold(title)}\n${body}`;
  const list = (rows: [term: string, text: string][]): string => {
    const margin = Math.max(...rows.map(([term]) => term.length)) + 4;
    return rows.map(([term, text]) => `  ${style.cyan(term.padEnd(margin - 2))}${wrap(text, width, margin)}`).join(
      "\n",
    );
  };
  const flagList = (flags: Flag[]): string =>
    list(flags.map((flag) => [(flag.short ? "" : "    ") + flagTerm(flag), flagText(flag)]));
  const isRoot = path.length === 1;
  const sections = [
    wrap(command.summary, width),
    `${style.bold("Usage:")} ${usage(path)} [FLAGS]`,
    wrap(command.details ?? "", width),
    section("Commands:", list(visibleSubcommands(command).map((inner) => [commandTerm(inner), inner.summary]))),
    section("Flags:", flagList(isRoot ? [...GLOBAL_FLAGS, HELP_FLAG, VERSION_FLAG] : listedFlags(command))),
    !isRoot && style.dim(wrap(`Global flags: ${GLOBAL_FLAGS.map(({ name }) => `--${name}`).join(", ")}`, width)),
    section("Examples:", examplesOf(command).map((example) => `  ${example}`).join("\n")),
    visibleSubcommands(command).length > 0 && style.dim(`For more, run ${wordsOf(path)} COMMAND --help.`),
  ];
  return `${sections.filter(Boolean).join("\n\n")}\n`;
}

/** A group without examples of its own borrows one from each of its first subcommands. */
function examplesOf(command: Command): string[] {
  return command.examples ?? (command.subcommands ?? []).flatMap((inner) => examplesOf(inner).slice(0, 1)).slice(0, 4);
}

function commandTerm({ name, aliases = [] }: Command): string {
  return [name, ...aliases].join(", ");
}

export function flagTerm(flag: Flag): string {
  return spellings(flag) + (flag.value ? ` ${flag.value}` : "");
}

export function flagText({ description, choices, repeats, default: fallback }: Flag): string {
  const notes = [repeats && "repeatable", fallback && `default: ${fallback}`].filter(Boolean).join("; ");
  return description + (choices ? `: ${choices.join(", ")}` : "") + (notes ? ` (${notes})` : "");
}

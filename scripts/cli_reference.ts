// Writes design/cli-reference.md from the command table.
import { flagTerm, flagText } from "../src/cli/help/help_text.ts";
import { allCommands, type Command, type Flag, visibleSubcommands, wordsOf } from "../src/cli/kit/command.ts";
import { GLOBAL_FLAGS, HELP_FLAG, listedFlags, VERSION_FLAG } from "../src/cli/kit/flags.ts";
import { usage } from "../src/cli/kit/parse_args.ts";
import { ROOT } from "../src/cli/table/root.ts";

export const REFERENCE_PAGE = new URL("../design/cli-reference.md", import.meta.url);

/** The formatter is told to pass the page by, so that it equals this text whatever the formatter's release. */
const HEAD = `<!-- deno-fmt-ignore-file -->

# Command reference

\`deno task reference\` writes this page from the command table in \`src/cli/table/\`. The flags under \`swamp\` are
global: all but \`--version\` may stand anywhere on any line.`;

export function cliReference(root: Command = ROOT): string {
  return `${[HEAD, ...allCommands(root).flatMap(describe)].filter(Boolean).join("\n\n")}\n`;
}

function describe(path: Command[]): (string | undefined)[] {
  const command = path[path.length - 1];
  const { summary, details, aliases, examples, load } = command;
  const flags = path.length === 1 ? [...GLOBAL_FLAGS, HELP_FLAG, VERSION_FLAG] : listedFlags(command);
  const link = (inner: Command): string => `[${inner.name}](#${wordsOf([...path, inner]).replaceAll(" ", "-")})`;
  return [
    `${path.length > 2 ? "###" : "##"} ${wordsOf(path)}`,
    prose([`${summary}.`, details].filter(Boolean).join(" ")),
    load && `Usage: \`${usage(path)}\``,
    aliases && `Also: ${aliases.map((alias) => `\`${wordsOf(path.slice(0, -1))} ${alias}\``).join(", ")}`,
    table("Command", visibleSubcommands(command).map((inner) => [link(inner), prose(inner.summary)])),
    table("Flag", flags.map((flag: Flag) => [`\`${flagTerm(flag)}\``, prose(flagText(flag))])),
    examples && ["```sh", ...examples, "```"].join("\n"),
  ];
}

function table(title: string, rows: string[][]): string | undefined {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return rows.length ? [[title, "Description"], ["---", "---"], ...rows].map(line).join("\n") : undefined;
}

/** Help text is plain, so what Markdown would read as markup is escaped. */
function prose(text: string): string {
  return text.replace(/[\\`*<[]/g, "\\$&");
}

if (import.meta.main) await Deno.writeTextFile(REFERENCE_PAGE, cliReference());

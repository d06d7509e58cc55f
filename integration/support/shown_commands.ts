// Command lines as documentation shows them.
import { parseArgs } from "../../src/cli/kit/parse_args.ts";
import { ROOT } from "../../src/cli/table/root.ts";

/** The words after `swamp`, as a shell would pass them, up to a pipe, a redirection or a comment. */
export function argumentsOf(line: string): string[] {
  const words: string[] = line.match(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g) ?? [];
  const start = words.indexOf("swamp") + 1;
  const end = words.findIndex((word, index) => index >= start && /^([|<>#;]|&&|2>)/.test(word));
  return words.slice(start, end < 0 ? undefined : end).map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, "$1$2"));
}

/** Why the command table would refuse the line, if it would. */
export function problemWith(line: string): string | undefined {
  const { problem, path, flags } = parseArgs(ROOT, argumentsOf(line));
  const { load, hidden } = path[path.length - 1];
  const reason = problem?.message ?? (hidden || !(load || flags.has("help")) ? "not a command to run" : undefined);
  return reason && `${line}: ${reason}`;
}

/** Each `swamp …` in Markdown: a line of a shell block, or a code span. */
export function commandsIn(markdown: string): string[] {
  const fenced = /^```(\w*)\n([^]*?)^```$/gm;
  const lines = [...markdown.matchAll(fenced)].flatMap(([, language, code]) =>
    language === "sh" ? code.split("\n") : []
  );
  const spans = [...markdown.replace(fenced, "").matchAll(/`([^`]+)`/g)].map(([, code]) => code.replace(/\s+/g, " "));
  return [...lines, ...spans].filter((code) => code.startsWith("swamp "));
}

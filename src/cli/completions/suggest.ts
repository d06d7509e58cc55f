import { defineBody } from "../kit/command.ts";
import { nextWord, type Suggestion } from "./next_word.ts";

interface Suggestions {
  /** Files and folders are left to the shell. */
  kind: "words" | "files" | "folders";
  suggestions: Suggestion[];
}

/** Shells hand over words as they were typed, a quote perhaps still open. */
function unquoted(word: string): string {
  return word.replace(
    /\\(.)|'([^']*)'?|"([^"]*)"?/g,
    (_whole, escaped, single, double) => escaped ?? single ?? double,
  );
}

export default defineBody<Suggestions>({
  async run({ path: [root], args }) {
    const before = args.map(unquoted);
    const typed = before.pop() ?? "";
    const { source, prefix, repoDir } = nextWord(root, before, typed);
    if (source === "files" || source === "folders") return { kind: source, suggestions: [] };
    const all = Array.isArray(source) ? source : await (await import("./names.ts")).names(source, repoDir);
    const suggestions = all.map((one) => ({ ...one, word: prefix + one.word }))
      .filter(({ word }) => word.startsWith(typed) && !/\p{Cc}/u.test(word));
    return { kind: "words", suggestions };
  },
  render: ({ kind, suggestions }) =>
    [kind, ...suggestions.map(({ word, description }) => description ? `${word}\t${description}` : word)].join("\n"),
});

// Enough of the shell's grammar to tell which words belong to which command. It takes any text, in linear time.

export interface Word {
  start: number;
  end: number;
  /** Without its quotes and escapes. A substitution stays as it is written. */
  text: string;
  /** Where each `$(…)`, `<(…)` or pair of backquotes is in `text`. */
  substitutions: [start: number, end: number][];
  /** `input` is a here-string or the body of a here-document; `file` is where a redirection leads. */
  role: "argument" | "input" | "file" | "comment";
}

const BREAKS = " \t\r\n;&|()<>";

/** The simple commands of a script, each as its words. A here-document belongs to the command that asked for it. */
export function commandsOf(script: string): Word[][] {
  const commands: Word[][] = [[]];
  const documents: { owner: Word[]; delimiter: string }[] = [];
  const verbatim = (start: number, end: number, role: Word["role"]): Word => {
    return { start, end, text: script.slice(start, end), substitutions: [], role };
  };
  let redirection = "";
  for (let at = 0; at < script.length;) {
    const words = commands[commands.length - 1];
    const blank = /^([ \t\r]|\\\r?\n)/.exec(script.slice(at, at + 3))?.[0];
    const operator = /^(?:<<[<-]?|\d?[<>][>&|]?|&>>?)(?!\()/.exec(script.slice(at, at + 4))?.[0];
    if (blank || operator) {
      redirection = operator ?? redirection;
      at += (blank ?? operator ?? "").length;
    } else if (";&|()\n".includes(script[at])) {
      if (words.length) commands.push([]);
      if (script[at++] !== "\n") continue;
      for (const { owner, delimiter } of documents.splice(0)) {
        const [end, next] = endOfDocument(script, at, delimiter);
        owner.push(verbatim(at, end, "input"));
        at = next;
      }
    } else if (script[at] === "#") {
      const end = script.indexOf("\n", at) + 1 || script.length + 1;
      words.push(verbatim(at + 1, end - 1, "comment"));
      at = end - 1;
    } else {
      const word = wordAt(script, at);
      if (/^<<-?$/.test(redirection)) documents.push({ owner: words, delimiter: word.text });
      words.push({ ...word, role: redirection === "<<<" ? "input" : redirection ? "file" : "argument" });
      [at, redirection] = [word.end, ""];
    }
  }
  return commands.filter((words) => words.length);
}

function wordAt(script: string, start: number): Omit<Word, "role"> {
  let [at, text, quote] = [start, "", ""];
  const substitutions: Word["substitutions"] = [];
  while (at < script.length) {
    const [char, next = ""] = [script[at], script[at + 1]];
    const expands = !quote.endsWith("'");
    if (expands && (char === "`" || (next === "(" && (quote ? "$" : "$<>").includes(char)))) {
      const end = endOfSubstitution(script, at);
      substitutions.push([text.length, text.length + end - at]);
      text += script.slice(at, end);
      at = end;
    } else if (char === "\\" && quote !== "'") {
      text += next === "\n" ? "" : quote && !"$`\"'\\".includes(next) ? char + next : next;
      at += 2;
    } else if (quote ? quote.endsWith(char) : char === '"' || char === "'" || (char === "$" && next === "'")) {
      quote = quote ? "" : char === "$" ? "$'" : char;
      at += quote.length || 1;
    } else if (!quote && at > start && BREAKS.includes(char)) break;
    else text += script[at++];
  }
  return { start, end: Math.min(at, script.length), text, substitutions };
}

/** The offset after the `$(…)`, `<(…)` or backquotes that begin at `start`. */
function endOfSubstitution(script: string, start: number): number {
  const open = [script[start] === "`" ? "`" : ")"];
  let at = start + (open[0] === "`" ? 1 : 2);
  for (; at < script.length && open.length; at++) {
    const [char, closer] = [script[at], open[open.length - 1]];
    if (char === closer) open.pop();
    else if (char === "\\" && closer !== "'") at++;
    else if (closer === ")" && "('\"".includes(char)) open.push(char === "(" ? ")" : char);
  }
  return Math.min(at, script.length);
}

/** Where its body ends, and where the script goes on. */
function endOfDocument(script: string, start: number, delimiter: string): [end: number, next: number] {
  for (let at = start; at < script.length;) {
    const next = script.indexOf("\n", at) + 1 || script.length;
    if (script.slice(at, next).trim() === delimiter) return [Math.max(start, at - 1), next];
    at = next;
  }
  return [script.length, script.length];
}

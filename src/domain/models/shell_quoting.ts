// Reads a script as `sh` does, far enough to know how a variable must be quoted at each place.
import { SwampError } from "../common/errors.ts";

/** Stands in a script for the variable of a secret. No script can hold a NUL of its own. */
export function placeholder(index: number): string {
  return `\0__SWAMP_VAULT_${index}\0`;
}

/** Gives the variable's name, and its index. */
export const PLACEHOLDERS: RegExp = /\0(__SWAMP_VAULT_(\d+))\0/g;

/**
 * The script with a reference for each placeholder, which gives the variable's exact bytes as part of one word.
 * @throws SwampError where the shell has no such reference.
 */
export function withReferences(script: string, variables: Record<string, string>): string {
  return script.includes("\0") ? new Rewriter(script, variables).commands() : script;
}

/** `text` is a here-document's body, in which quotes are ordinary characters. */
type Place = "bare" | "double" | "text" | "arithmetic";

interface HereDocument {
  /** Which part of the output is its delimiter. */
  part: number;
  delimiter: string;
  quoted: boolean;
  stripsTabs: boolean;
}

const CASE_WORD = /(?<=(?:^|[;&|(){!\n]|\b(?:then|do|else|elif|if|while|until|in))[ \t]*)(?:case|esac)(?![^\s;&|)])/y;
const DELIMITER = /(?:[^\s;&|<>()'"\\]|\\[^]|'[^']*'|"(?:[^"\\]|\\[^])*")+/y;

class Rewriter {
  #at = 0;
  readonly #out: string[] = [];

  constructor(private readonly text: string, private readonly variables: Record<string, string>) {}

  commands(): string {
    this.#commands(false);
    return this.#out.join("");
  }

  hereDocument(): string {
    while (this.#at < this.text.length) this.#step("text");
    return this.#out.join("");
  }

  /** Moves past what the sticky pattern finds here. */
  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #copy(pattern: RegExp): string | undefined {
    const found = this.#take(pattern);
    if (found) this.#out.push(found);
    return found;
  }

  #commands(inParentheses: boolean, waiting: HereDocument[] = []): void {
    // The `)` after a pattern of a `case` closes nothing.
    let cases = 0;
    while (this.#at < this.text.length) {
      const word = /[ce]/.test(this.text[this.#at]) && this.#copy(CASE_WORD);
      if (word) cases = Math.max(0, cases + (word === "case" ? 1 : -1));
      else if (this.#copy(/\(/y)) this.#commands(true, waiting);
      else if (this.#copy(/\)/y)) {
        if (inParentheses && !cases) return;
      } else if (this.#copy(/\n/y)) waiting.splice(0).forEach((document) => this.#body(document));
      else if (this.#copy(/<<</y)) continue;
      else if (this.text.startsWith("<<", this.#at)) waiting.push(this.#redirection());
      else if (this.text[this.#at] === "#" && this.#beginsWord()) {
        this.#out.push((this.#take(/[^\n]*/y) ?? "").replace(PLACEHOLDERS, ""));
      } else this.#step("bare");
    }
  }

  /** A separator is a part of its own only where it separates: after a backslash, it is one with that. */
  #beginsWord(): boolean {
    return /^(?:[ \t\n;&|()<>]|\$\()$/.test(this.#out.findLast((part) => part !== "\\\n") ?? " ");
  }

  /** Moves past one character, or all of the quoting or expansion that begins here. */
  #step(place: Place): void {
    const slot = this.#take(/[\\$]?\0__SWAMP_VAULT_\d+\0/y);
    if (slot) return void this.#out.push(this.#reference(slot, place));
    if (this.#copy(/\\[^]|\$\$/y)) return;
    if (this.#copy(/\$\(\(/y)) return this.#arithmetic();
    if (this.#copy(/\$\(/y)) {
      this.#commands(true);
      // The word goes on, so a `#` here begins no comment.
      return void this.#out.push("");
    }
    if (this.#copy(/\$\{/y)) return this.#parameter(place);
    if (this.#copy(/`/y)) return this.#backticks(place);
    if (place === "bare" && this.#copy(/'/y)) {
      return void this.#out.push((this.#take(/[^']*'?/y) ?? "").replace(PLACEHOLDERS, `'"\${$1}"'`));
    }
    if (place === "bare" && this.#copy(/"/y)) return this.#until(/"/y, "double");
    this.#out.push(this.text[this.#at++]);
  }

  #until(end: RegExp, place: Place): void {
    while (this.#at < this.text.length && !this.#copy(end)) this.#step(place);
  }

  /** A `\` or `$` before the value would take hold of the reference. Each comes out as it does before plain text. */
  #reference(slot: string, place: Place): string {
    const [before, name] = slot.split("\0");
    if (place === "arithmetic" && !/^[-+]?\d+$/.test(this.variables[name])) {
      throw refusal("in $((…)) unless it is a whole number: the shell would read it as a formula");
    }
    const kept = before === "$" || (before && place !== "bare") ? `\\${before}` : "";
    return kept + (place === "bare" ? `"\${${name}}"` : `\${${name}}`);
  }

  #arithmetic(): void {
    for (let depth = 2; depth && this.#at < this.text.length;) {
      const bracket = this.#copy(/[()]/y);
      if (bracket) depth += bracket === "(" ? 1 : -1;
      else this.#step("arithmetic");
    }
    this.#out.push("");
  }

  #parameter(place: Place): void {
    this.#copy(/#?(?:\w+|[-@*#?$!])?/y);
    if (this.text[this.#at] === "\0") throw refusal("in the name of a variable");
    // In a pattern, quotes count even if the whole stands in others; and only they keep a `*` from matching.
    if (place === "bare" || /[#%/]/.test(this.text[this.#at])) return this.#until(/\}/y, "bare");
    while (this.#at < this.text.length && !this.#copy(/\}/y)) {
      if (this.#copy(/"/y)) this.#until(/"/y, place === "arithmetic" ? place : "double");
      else this.#step(place);
    }
  }

  /** The shell takes one layer of backslashes off the text between backticks, and then reads it afresh. */
  #backticks(place: Place): void {
    const inner = this.#take(/(?:[^`\\]|\\[^])*/y) ?? "";
    const script = inner.replace(place === "bare" ? /\\([\\`$])/g : /\\([\\`$"])/g, "$1");
    this.#out.push(inner.includes("\0") ? withReferences(script, this.variables).replace(/[\\`]/g, "\\$&") : inner);
    this.#copy(/`/y);
  }

  #redirection(): HereDocument {
    const stripsTabs = Boolean(this.#copy(/<<-?[ \t]*/y)?.includes("-"));
    const word = this.#take(DELIMITER) ?? "";
    if (word.includes("\0")) throw refusal("in the delimiter of a here-document");
    const delimiter = word.replace(/\\([^])|'([^']*)'|"((?:[^"\\]|\\[^])*)"/g, (_all, char, single, double) => {
      return char ?? single ?? double.replace(/\\([\\`$"])/g, "$1");
    });
    return { part: this.#out.push(word) - 1, delimiter, quoted: delimiter !== word, stripsTabs };
  }

  #body({ part, delimiter, quoted, stripsTabs }: HereDocument): void {
    let body = "";
    let closing = "";
    while (!closing && this.#at < this.text.length) {
      const line = this.#take(quoted ? /[^\n]*\n?/y : /(?:[^\n\\]|\\[^]?)*\n?/y) ?? "";
      if (line.replace(stripsTabs ? /^\t+|\n$/g : /\n$/, "") === delimiter) closing = line;
      else body += line;
    }
    if (!quoted) body = new Rewriter(body, this.variables).hereDocument();
    else if (body.includes("\0")) {
      // Nothing expands under a quoted delimiter. It gives way to a plain one, and backslashes keep the rest literal.
      let plain = "END";
      while (body.includes(plain)) plain += "_";
      this.#out[part] = plain;
      closing &&= `${plain}\n`;
      body = body.replace(/[\\`$]/g, "\\$&").replace(PLACEHOLDERS, "${$1}");
    }
    this.#out.push(body + closing.replace(/\n$/, ""), ...closing ? ["\n"] : []);
  }
}

function refusal(where: string): SwampError {
  return new SwampError("validation_failed", `In a shell script, a secret cannot stand ${where}`, {
    hint: "Move the expression, or pass the secret through env and refer to that variable.",
  });
}

// An agent's command line may hand swamp a secret. The trail keeps the command, and not the secret.
import { shellWord } from "../common/text.ts";
import { MASK, Redactor } from "../vaults/redactor.ts";
import { commandsOf, endOfSubstitution, type Word } from "./shell_words.ts";
import type { CommandRecord } from "./trail.ts";

/** The flags that `vault put` accepts. A test holds both to the command table. */
const SWITCH =
  /^(--(yes|force|clear-refresh|json|quiet|verbose|log|no-color|show-properties|no-telemetry|help)|-[yfjqvh]+)$/;
const VALUED_FLAG = /^--(label|refresh-from|refresh-ttl|log-level|repo-dir)(=|$)/;

const SECRET_FLAG = /^--(password|token)$/;
/** Which arguments a type marks as sensitive is known only to its code, which a hook has no time to load. */
const SECRET_NAME = /(pass(word|wd|phrase)|secret|token|credentials?|(api|access|private|secret)[_-]?key)$/i;
const JSON_MEMBER = /"([\w-]{1,80})"\s*:\s*"((?:[^"\\]|\\.){1,8192})"/g;
/** Scripts inside scripts, as with `sh -c`. What lies deeper is masked whole. */
const MAX_NESTING = 5;
/** A shorter value may well stand elsewhere in the command by chance. */
const DISTINCTIVE = 8;

interface Findings {
  values: Set<string>;
  /** The command prints a secret, which the tool may pass on as part of its error. */
  reveals: boolean;
}

/** The record without the secrets that its command gives to swamp. Masking it again changes nothing. */
export function maskSecrets<T extends Pick<CommandRecord, "command" | "error">>(record: T): T {
  if (!/swamp/i.test(record.command)) return record;
  const found: Findings = { values: new Set(), reveals: false };
  const masked = maskScript(record.command, found, false, 0);
  const [inCommand, inError] = [new Redactor(), new Redactor()];
  inCommand.add([...found.values].filter((value) => value.length >= DISTINCTIVE));
  inError.add([...found.values]);
  const error = record.error && (found.reveals ? MASK : inError.text(record.error));
  return { ...record, command: inCommand.text(masked), ...error && { error } };
}

/** With `feeds`, what the script prints or sets may end up in a vault. */
function maskScript(script: string, found: Findings, feeds: boolean, depth: number): string {
  if (depth > MAX_NESTING) return MASK;
  const edits = new Map<Word, string>();
  const sourceOf = (word: Word): string => script.slice(word.start, word.end);

  /** Masks a word from that offset of its text. A variable or a substitution only says where the secret is. */
  const hide = (word: Word, from = 0): void => {
    const [name, value] = [word.text.slice(0, from), word.text.slice(from)];
    const expands = !/^(.*=)?'/.test(sourceOf(word).slice(0, from + 1));
    if (!value || edits.has(word)) return;
    if (expands && /^\$(\w+|\{\w+\})$/.test(value) && sourceOf(word).replaceAll('"', "") === word.text) {
      feeds = true;
    } else if (expands && /^(\$\(.*\)|`.*`)$/s.test(value) && endOfSubstitution(value, 0) === value.length) {
      feeds = true;
      const inner = value.slice(value[0] === "$" ? 2 : 1, -1);
      edits.set(word, sourceOf(word).replace(inner, () => maskScript(inner, found, true, depth + 1)));
      if (!sourceOf(word).includes(inner)) edits.set(word, name + MASK);
    } else {
      found.values.add(value);
      edits.set(word, (name && shellWord(name)) + MASK);
    }
  };
  const hideValueOf = (word: Word): void => hide(word, word.text.indexOf("=") + 1);

  const commands = commandsOf(script);
  for (const words of commands) {
    const given = words.filter(({ role }) => role === "argument");
    given.filter(({ text }) => text.startsWith("SWAMP_API_KEY=")).forEach(hideValueOf);
    const program = given.findIndex(({ text }) => /swamp/i.test(text));
    if (program < 0) continue;
    const rest = given.slice(program + 1);
    rest.forEach((word, index) => {
      const name = /^(--[\w-]+=)?[\w.-]+(:json)?=/.exec(word.text)?.[0] ?? "";
      if (SECRET_FLAG.test(rest[index - 1]?.text ?? "")) hide(word);
      else if (SECRET_FLAG.test(name.split("=")[0])) hideValueOf(word);
      else if (SECRET_NAME.test(name.replace(/(:json)?=$/, ""))) hide(word, name.length);
    });

    const plain = withoutFlags(rest);
    const verb = plain.findIndex((_word, index) => plain[index - 1]?.text === "vault");
    const action = plain[verb]?.text;
    found.reveals ||= action === "read-secret";
    // It asks for a missing password on stdin.
    feeds ||= plain[0]?.text === "auth" && plain[1]?.text === "login" && /[|<]/.test(script);
    if (action !== "put" && action !== "write-secret") continue;
    const operands = plain.slice(verb + 1);
    const pair = operands.slice(0, 2).findIndex(({ text }) => text.includes("="));
    if (pair >= 0) hideValueOf(operands[pair]);
    operands.slice(pair < 0 ? 2 : pair + 1).forEach((word) => hide(word));
    if (pair >= 0 || operands.length > 2) continue;
    // With nothing on stdin either, the key was forgotten and the value stands in its place.
    if (/[|<]/.test(script)) feeds = true;
    else if (operands[1]) hide(operands[1]);
  }

  for (const words of feeds ? commands : []) {
    const printer = words.findIndex(({ text }) => /^(\S*\/)?(echo|printf)$/.test(text));
    words.forEach((word, index) => {
      const isPrinted = printer >= 0 && index > printer && !/^(-[neE]+|%s(\\n)?)$/.test(word.text);
      if (word.role === "input" || (word.role === "argument" && isPrinted)) hide(word);
      else if (/^\w+=/.test(word.text)) hideValueOf(word);
    });
  }

  for (const word of commands.flat().filter((word) => !edits.has(word))) {
    const source = sourceOf(word);
    let edited = source;
    if (/swamp/i.test(word.text) && /[\s=]/.test(word.text)) edited = maskNested(word, source, found, feeds, depth + 1);
    for (const [, name, value] of word.text.matchAll(JSON_MEMBER)) {
      if (!SECRET_NAME.test(name) || value.startsWith("$")) continue;
      found.values.add(value);
      const member = `"${value}"`;
      edited = edited.includes(member) ? edited.replaceAll(member, `"${MASK}"`) : MASK;
    }
    if (edited !== source) edits.set(word, edited);
  }

  let [result, at] = ["", 0];
  for (const [{ start, end }, text] of [...edits].sort(([a], [b]) => a.start - b.start)) {
    result += script.slice(at, start) + text;
    at = end;
  }
  return result + script.slice(at);
}

/** A word that may hold a script: a substitution, a here-document, or the argument of `sh -c` or `ssh`. */
function maskNested(
  { text, start, end }: Word,
  source: string,
  found: Findings,
  feeds: boolean,
  depth: number,
): string {
  const opener = /[$<>]\(|`/.exec(text);
  const isBare = end - start === text.length;
  if (isBare && !opener && !/\s/.test(text)) return source;
  // Outside a substitution the brackets part commands, as those of a subshell do.
  const opened = text.replace(/([$<>])\(/g, "$1\0(").replaceAll("`", "\0;");
  const masked = maskScript(opened, found, feeds, depth);
  if (masked === opened) return source;
  const script = masked.replaceAll("\0;", "`").replaceAll("\0(", "(");
  return source.includes(text) ? source.replace(text, () => script) : shellWord(script);
}

/** The words that are no flag of `vault put` and no value of one. An unknown flag may be a secret, so it stays among them. */
function withoutFlags(words: Word[]): Word[] {
  const plain: Word[] = [];
  for (let at = 0; at < words.length; at++) {
    const { text } = words[at];
    if (text === "--") return plain.concat(words.slice(at + 1));
    if (VALUED_FLAG.test(text)) at += text.includes("=") ? 0 : 1;
    else if (!SWITCH.test(text)) plain.push(words[at]);
  }
  return plain;
}

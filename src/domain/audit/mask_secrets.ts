// An agent's command line may hand swamp a secret. The trail keeps the command, and not the secret.
import { shellWord } from "../common/text.ts";
import { MASK, Redactor } from "../vaults/redactor.ts";
import { commandsOf, type Word } from "./shell_words.ts";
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
const MAX_NESTING = 8;
/** A shorter value may well stand elsewhere in the command by chance. */
const DISTINCTIVE = 8;

/** What is known of the whole line, across the scripts inside it. */
interface Findings {
  /** It has a pipe or a redirection that may lead to swamp's stdin. */
  readonly pipes: boolean;
  values: Set<string>;
  /** A secret comes by stdin, a variable or a substitution, so whatever the line prints or sets may be that secret. */
  indirect?: boolean;
  /** It prints a secret, which the tool may pass on as part of its error. */
  reveals?: boolean;
}

/** A word that holds a secret, and the offset in its text at which that begins. */
type Secret = [word: Word, from: number];

const whole = (word: Word): Secret => [word, 0];
const valueOf = (word: Word): Secret => [word, word.text.indexOf("=") + 1];

/** The record without the secrets that its command gives to swamp. */
export function maskSecrets<T extends Pick<CommandRecord, "command" | "error">>(record: T): T {
  const { command } = record;
  if (!/swamp/i.test(command)) return record;
  const found: Findings = { pipes: /[|<]/.test(command), values: new Set() };
  let masked = maskScript(command, found, 0);
  if (found.indirect) masked = maskScript(command, found, 0);
  const [inCommand, inError] = [new Redactor(), new Redactor()];
  inCommand.add([...found.values].filter((value) => value.length >= DISTINCTIVE));
  inError.add([...found.values]);
  const error = record.error && (found.reveals ? MASK : inError.text(record.error));
  return { ...record, command: inCommand.text(masked), ...error && { error } };
}

function maskScript(script: string, found: Findings, depth: number): string {
  if (depth > MAX_NESTING) return MASK;
  const commands = commandsOf(script);
  const secrets = new Map(commands.flatMap((words) => [
    ...found.indirect ? printedOrSet(words) : [],
    ...givenToSwamp(words.filter(({ role }) => role === "argument"), found),
  ]));
  const edits = commands.flat().map((word): Edit => {
    const source = script.slice(word.start, word.end);
    const from = secrets.get(word) ?? word.text.length;
    const value = word.text.slice(from);
    if (isReference(word, source, value)) found.indirect = true;
    else if (value) {
      found.values.add(value);
      return [word.start, word.end, (from ? shellWord(word.text.slice(0, from)) : "") + MASK];
    }
    return [word.start, word.end, maskJson(word.text, maskNested(word, source, found, depth + 1), found)];
  });
  return edited(script, edits.sort(([a], [b]) => a - b));
}

/** A variable or a substitution only says where the secret is. */
function isReference({ text, substitutions }: Word, source: string, value: string): boolean {
  if (/^\$(\w+|\{\w+\})$/.test(value)) return source.replaceAll('"', "") === text;
  return substitutions.some(([start, end]) => start === text.length - value.length && end === text.length);
}

function givenToSwamp(words: Word[], found: Findings): Secret[] {
  const secrets = words.filter(({ text }) => text.startsWith("SWAMP_API_KEY=")).map(valueOf);
  const program = words.findIndex(({ text }) => /swamp/i.test(text));
  const rest = program < 0 ? [] : words.slice(program + 1);
  rest.forEach((word, index) => {
    const [head = "", flag, name = ""] = /^(?:(--[\w-]+)=)?(?:([\w.-]+)(?::json)?=(?!\$\{\{))?/.exec(word.text) ?? [];
    if (SECRET_FLAG.test(rest[index - 1]?.text ?? "")) secrets.push(whole(word));
    else if (flag && SECRET_FLAG.test(flag)) secrets.push(valueOf(word));
    else if (SECRET_NAME.test(name)) secrets.push([word, head.length]);
  });

  const plain = withoutFlags(rest);
  const verb = plain.findIndex((_word, index) => ["vault", "auth"].includes(plain[index - 1]?.text));
  const action = plain[verb]?.text;
  found.reveals ||= action === "read-secret";
  found.indirect ||= action === "login" && found.pipes;
  if (action !== "put" && action !== "write-secret") return secrets;

  const operands = plain.slice(verb + 1);
  const pair = operands.slice(0, 2).findIndex(({ text }) => text.includes("="));
  if (pair >= 0) return [...secrets, valueOf(operands[pair]), ...operands.slice(pair + 1).map(whole)];
  found.indirect ||= operands.length <= 2 && found.pipes;
  // With no value and nothing on stdin, the key was forgotten and the value stands in its place.
  return [...secrets, ...operands.slice(operands.length > 2 || found.pipes ? 2 : 1).map(whole)];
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

function printedOrSet(words: Word[]): Secret[] {
  const printer = words.findIndex(({ text }) => /^(\S*\/)?(echo|printf)$/.test(text));
  return words.flatMap((word, index) => {
    const isPrinted = printer >= 0 && index > printer && !/^(-[neE]+|%s(\\n)?)$/.test(word.text);
    if (word.role === "input" || (word.role === "argument" && isPrinted)) return [whole(word)];
    return /^\w+=/.test(word.text) && !words[index - 1]?.text.startsWith("--") ? [valueOf(word)] : [];
  });
}

/** A word may hold a script: as a substitution, a here-document, or the argument of `sh -c` or `ssh`. */
function maskNested({ text, substitutions }: Word, source: string, found: Findings, depth: number): string {
  if (!/\s/.test(text) || !(found.indirect || /swamp/i.test(text))) return source;
  if (source === text && substitutions.length) {
    return edited(
      text,
      substitutions.map(([start, end]) => {
        const inner = start + (text[start] === "`" ? 1 : 2);
        const closer = end > inner && ")`".includes(text[end - 1]) ? end - 1 : end;
        return [inner, closer, maskScript(text.slice(inner, closer), found, depth)];
      }),
    );
  }
  const masked = maskScript(text, found, depth);
  return masked === text ? source : source.includes(text) ? source.replace(text, () => masked) : shellWord(masked);
}

function maskJson(text: string, source: string, found: Findings): string {
  const members = Array.from(text.matchAll(JSON_MEMBER)).filter(([, name, value]) =>
    SECRET_NAME.test(name) && !value.startsWith("${{")
  );
  for (const [, , value] of members) found.values.add(value);
  // Behind escapes the value cannot be found in the source, so the whole word goes.
  return members.reduce(
    (masked, [, , value]) => source.includes(`"${value}"`) ? masked.replaceAll(`"${value}"`, `"${MASK}"`) : MASK,
    source,
  );
}

type Edit = [start: number, end: number, text: string];

/** The edits are in order, and do not overlap. */
function edited(text: string, edits: Edit[]): string {
  return edits.map(([start, , next], index) => text.slice(edits[index - 1]?.[1] ?? 0, start) + next).join("") +
    text.slice(edits.at(-1)?.[1] ?? 0);
}

// Keeps secrets out of the text of a shell script: each travels in a variable of its own.
import { SwampError } from "../../domain/common/errors.ts";
import { type Fields, formatPath, own } from "../../domain/common/values.ts";
import type { Functions } from "../../domain/expressions/cel.ts";
import { evaluateAll, type Scope } from "../../domain/expressions/evaluate.ts";
import { fillsWhole, interpolated, slotsOf, type Templated } from "../../domain/expressions/template.ts";
import { placeholder, PLACEHOLDERS } from "../../domain/models/shell_quoting.ts";
import type { Arguments } from "./request.ts";

/** A script with placeholders, and the variables that they stand for. */
export interface SecretScript {
  run: string;
  env: Record<string, string>;
}

/**
 * The script among these arguments, if it uses a secret. Each expression is evaluated with placeholders for secrets
 * too. If that gives the true result once they are filled in, as joining strings does, its other text is script.
 * Otherwise it has computed on a secret, and the whole result travels as one.
 */
export async function scriptWithSecrets(
  { value, inert, deferred }: Templated<Arguments>,
  scope: Scope,
): Promise<SecretScript | undefined> {
  const holder = Object.hasOwn(value.arguments, "run") ? "arguments" : "globalArguments";
  const text = value[holder].run;
  if (typeof text !== "string") return undefined;
  const secrets: string[] = [];
  let reads = 0;
  const conceal = (secret: unknown): string => {
    const known = secrets.indexOf(String(secret));
    reads++;
    return placeholder(known < 0 ? secrets.push(String(secret)) - 1 : known);
  };
  const concealing: Scope = async (references, source) => {
    const { value, inert } = await scope(references, source);
    return { value: { ...value, vault: (value.vault as Functions).through(conceal) }, inert };
  };

  let run = "";
  let from = 0;
  for (const slot of slotsOf(text, own(inert, formatPath([holder, "run"])))) {
    const alone = { value: text.slice(slot.start, slot.end), inert: {}, deferred };
    const before = reads;
    const concealed = interpolated((await evaluateAll(alone, "run if possible", concealing)).value);
    const real = reads > before ? interpolated((await evaluateAll(alone, "run", scope)).value) : concealed;
    const faithful = reads === before ||
      concealed.replace(PLACEHOLDERS, (_all, _name, index) => secrets[index]) === real;
    run += text.slice(from, slot.start) + (faithful ? concealed : conceal(real));
    from = fillsWhole(text, slot) ? text.length : slot.end;
  }
  if (!reads) return undefined;
  const env = Object.fromEntries(
    Array.from(run.matchAll(PLACEHOLDERS), ([, name, index]) => [name, secrets[+index] ?? ""]),
  );
  if (Object.values(env).some((secret) => secret.includes("\0"))) {
    throw new SwampError("validation_failed", "A secret in the script holds a NUL, which no shell can carry", {
      hint: "Store it encoded, as base64 for example, and decode it in the script.",
    });
  }
  return { run: run + text.slice(from), env };
}

/** The shell's parsed arguments with that script in place. */
export function withScript(args: Fields, { run, env }: SecretScript): Fields {
  return { ...args, run, env: { ...args.env as Fields, ...env } };
}

import { concatBytes, encodeText } from "../../domain/common/text.ts";
import { MASK, type Redactor } from "../../domain/vaults/redactor.ts";

/** Deno's own console class, which takes a function to print with. node:console would do, but is slow to load. */
interface DenoInternals {
  Console: new (print: (text: string, level: number) => void) => Console;
}

const LOWEST_STDERR_LEVEL = 2;
/** What follows a long string that was cut short: half a character perhaps, its quote, the end of its colour, a count. */
// deno-lint-ignore no-control-regex
const CUT = /([\ufffd\ud800-\udbff]?["'`](?:\x1b\[\d+m)?\.\.\. \d+ more character)/;

/** A console whose formatting leaves no secret in a shape that `print`, which must mask, would not know. */
export function maskedConsole(
  redactor: () => Redactor,
  print: (stream: "stdout" | "stderr", bytes: Uint8Array) => void,
): Console {
  const { Console }: DenoInternals = Reflect.get(Deno, Reflect.get(Deno, "internal"));
  const made = new Console((text, level) =>
    print(level < LOWEST_STDERR_LEVEL ? "stdout" : "stderr", maskCuts(redactor(), text))
  );
  for (const name of ["log", "info", "debug", "warn", "error"] as const) {
    const show = made[name];
    // The first argument is a format, in which a secret's `%d` would be replaced.
    made[name] = (...args) =>
      show(...args.map((arg, at) => !at && typeof arg === "string" ? redactor().text(arg) : arg));
  }
  return made;
}

/** Masks the beginning of a secret whose end was cut off. */
function maskCuts(redactor: Redactor, text: string): Uint8Array {
  if (!redactor.hasSecrets) return encodeText(text);
  return concatBytes(
    text.split(CUT).flatMap((part, index, parts) => {
      if (index % 2 || index === parts.length - 1) return encodeText(part);
      const stream = redactor.stream();
      return [stream.push(encodeText(part)), encodeText(stream.end().length ? MASK : "")];
    }),
  );
}

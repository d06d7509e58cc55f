import { messageOf } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { encodeText } from "../../domain/common/text.ts";
import { once } from "../../domain/common/values.ts";
import type { Cancellation } from "../kit/cancellation.ts";
import type { ConsoleLog } from "../kit/console_log.ts";
import type { Terminal } from "../kit/terminal.ts";

export interface Surroundings {
  terminal: Terminal;
  log: ConsoleLog;
  cancellation: Cancellation;
}

/** Deno's own console class, which takes a function to print with. node:console would do, but is slow to load. */
interface DenoInternals {
  Console: new (print: (text: string, level: number) => void) => Console;
}

const LOWEST_STDERR_LEVEL = 2;

/**
 * Extensions run in this process. From here on, what they print goes through the terminal, which masks secrets and
 * keeps `--json` clean; and they cannot end the process before a run has its record.
 */
export function fenceInExtensions({ terminal, log, cancellation }: Surroundings): void {
  const { Console }: DenoInternals = Reflect.get(Deno, Reflect.get(Deno, "internal"));
  globalThis.console = new Console((text, level) =>
    terminal.print(level < LOWEST_STDERR_LEVEL ? "stdout" : "stderr", encodeText(text))
  );

  for (const name of ["stdout", "stderr"] as const) {
    const writeSync = (bytes: Uint8Array): number => {
      terminal.print(name, bytes);
      return bytes.length;
    };
    Object.assign(Deno[name], { writeSync, write: (bytes: Uint8Array) => Promise.resolve(writeSync(bytes)) });
  }

  if (terminal.json) divertChildren();

  Object.defineProperty(Deno, "exit", {
    value: (code = 0): never => {
      throw new Error(`The extension tried to end the process, with exit code ${code}`);
    },
  });

  const onUncaught = (event: Event, thrown: unknown): void => {
    event.preventDefault();
    if (!cancellation.fault(thrown)) warn(log, `Uncaught in extension code: ${messageOf(thrown)}`);
  };
  addEventListener("error", (event) => onUncaught(event, event.error));
  addEventListener("unhandledrejection", (event) => onUncaught(event, event.reason));
}

/** A child that would inherit stdout gets stderr. Deno loads `Command` on first use, and that stays so. */
function divertChildren(): void {
  const descriptor = Object.getOwnPropertyDescriptor(Deno, "Command");
  // Deno takes a file descriptor there, though its types do not say so.
  const stdout = 2 as unknown as "inherit";
  let current = once((): typeof Deno.Command => {
    const Real: typeof Deno.Command = descriptor?.get?.call(Deno) ?? descriptor?.value;
    return class Command extends Real {
      constructor(command: string | URL, options?: Deno.CommandOptions) {
        const diverted = { ...options, stdout };
        super(command, options?.stdout === "inherit" ? diverted : options);
        if (options?.stdout === undefined) this.spawn = () => new Real(command, diverted).spawn();
      }
    };
  });
  const set = (value: typeof Deno.Command): void => void (current = () => value);
  Object.defineProperty(Deno, "Command", { configurable: true, enumerable: true, get: () => current(), set });
}

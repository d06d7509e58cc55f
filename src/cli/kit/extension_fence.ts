import { messageOf } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { within } from "../../domain/common/timers.ts";
import { once } from "../../domain/common/values.ts";
import type { Redactor } from "../../domain/vaults/redactor.ts";
import type { Cancellation } from "./cancellation.ts";
import type { ConsoleLog } from "./console_log.ts";
import { maskedConsole } from "./masked_console.ts";
import type { Terminal } from "./terminal.ts";

export interface Surroundings<Log extends Observer = ConsoleLog> {
  terminal: Terminal;
  log: Log;
  redactor: Redactor;
  cancellation: Cancellation;
}

const STREAMS: ("stdout" | "stderr")[] = ["stdout", "stderr"];
const DRAIN_MS = 300;

/** A process has one fence. A server that finds it up only changes where it leads. */
let around: () => Surroundings<Observer>;

/**
 * Extensions run in this process. From here on, what they print goes through the terminal, which masks secrets and
 * keeps `--json` clean; and they cannot end the process before a run has its record. `given` is asked each time, since
 * a server has several commands under way.
 */
export function fenceInExtensions(given: () => Surroundings<Observer>): void {
  const isUp = Boolean(around);
  around = given;
  if (isUp) return;
  globalThis.console = maskedConsole(() => around().redactor, (name, bytes) => around().terminal.print(name, bytes));

  for (const name of STREAMS) {
    const writeSync = (bytes: Uint8Array): number => {
      around().terminal.print(name, bytes);
      return bytes.length;
    };
    Object.assign(Deno[name], { writeSync, write: (bytes: Uint8Array) => Promise.resolve(writeSync(bytes)) });
    // On a terminal, Node's `process.stdout` would write to the descriptor itself.
    const isTerminal = Deno[name].isTerminal.bind(Deno[name]);
    Deno[name].isTerminal = () => !around().redactor.hasSecrets && isTerminal();
    const writable = once(() => new WritableStream<Uint8Array>({ write: (bytes) => void writeSync(bytes) }));
    Object.defineProperty(Deno[name], "writable", { get: writable, configurable: true });
  }

  fenceInChildren();

  Object.defineProperty(Deno, "exit", {
    value: (code = 0): never => {
      throw new Error(`The extension tried to end the process, with exit code ${code}`);
    },
  });

  const onUncaught = (event: Event, thrown: unknown): void => {
    event.preventDefault();
    const { cancellation, log } = around();
    if (!cancellation.fault(thrown)) warn(log, `Uncaught in extension code: ${messageOf(thrown)}`);
  };
  addEventListener("error", (event) => onUncaught(event, event.error));
  addEventListener("unhandledrejection", (event) => onUncaught(event, event.reason));
}

/**
 * What a child prints on a stream that it inherits goes through the terminal while there are secrets. Otherwise it
 * keeps the stream itself, with stderr for stdout under `--json`. Deno loads `Command` on first use, and that stays so.
 */
function fenceInChildren(): void {
  const descriptor = Object.getOwnPropertyDescriptor(Deno, "Command");
  // Deno takes a file descriptor there, though its types do not say so.
  const STDERR = 2 as unknown as "inherit";
  let current = once((): typeof Deno.Command => {
    const Real: typeof Deno.Command = descriptor?.get?.call(Deno) ?? descriptor?.value;
    return class Command extends Real {
      constructor(command: string | URL, options: Deno.CommandOptions = {}) {
        super(command, options);
        const { terminal, redactor } = around();
        const fenced = (byDefault: "inherit" | "piped") => {
          const inherited = STREAMS.filter((name) => (options[name] ?? byDefault) === "inherit");
          const relayed = redactor.hasSecrets ? inherited : [];
          const diverted = terminal.resultOnly && inherited.includes("stdout") ? { stdout: STDERR } : {};
          const piped = Object.fromEntries(relayed.map((name) => [name, "piped"]));
          return { real: new Real(command, { ...options, ...diverted, ...piped }), relayed };
        };
        const relay = (output: Deno.CommandOutput, names: typeof STREAMS): Deno.CommandOutput => {
          for (const name of names) terminal.print(name, output[name]);
          return output;
        };
        this.outputSync = () => {
          const { real, relayed } = fenced("piped");
          return relay(real.outputSync(), relayed);
        };
        this.output = () => {
          const { real, relayed } = fenced("piped");
          return real.output().then((output) => relay(output, relayed));
        };
        this.spawn = () => {
          const { real, relayed } = fenced("inherit");
          const child = real.spawn();
          const sinkFor = (name: "stdout" | "stderr") =>
            new WritableStream<Uint8Array>({ write: (bytes) => terminal.print(name, bytes) });
          const copied = Promise.all(relayed.map((name) => child[name].pipeTo(sinkFor(name))));
          if (!relayed.length) return child;
          // A process that the child left behind may hold the pipes open.
          const status = child.status.then((ended) => within(DRAIN_MS, copied).then(() => ended));
          const read = async (name: "stdout" | "stderr"): Promise<Uint8Array> =>
            options[name] === "piped" ? await new Response(child[name]).bytes() : new Uint8Array();
          const output = async () => {
            const [stdout, stderr, ended] = await Promise.all([read("stdout"), read("stderr"), status]);
            return { ...ended, stdout, stderr };
          };
          return Object.defineProperties(child, { status: { value: status }, output: { value: output } });
        };
      }
    };
  });
  const set = (value: typeof Deno.Command): void => void (current = () => value);
  Object.defineProperty(Deno, "Command", { configurable: true, enumerable: true, get: () => current(), set });
}

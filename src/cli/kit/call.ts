import { SwampError } from "../../domain/common/errors.ts";
import { onAbort } from "../../domain/common/timers.ts";
import type { Catalog } from "../../domain/extensions/catalog.ts";
import type { Host, Workspace } from "../../domain/workspace/workspace.ts";
import type { Cancellation } from "./cancellation.ts";
import type { Command } from "./command.ts";
import type { ConsoleLog } from "./console_log.ts";
import { type CommandLine, usageError } from "./parse_args.ts";
import type { Terminal } from "./terminal.ts";

/** What was opened for a command, going by its `needs`. */
export interface Opened {
  host?: Host;
  workspace?: Workspace;
  catalog?: Catalog;
}

/** One use of a command: its words, its flags and its ports. */
export class Call {
  constructor(
    private readonly line: CommandLine,
    private readonly opened: Opened,
    readonly terminal: Terminal,
    readonly log: ConsoleLog,
    readonly cancellation: Cancellation,
  ) {}

  /** From the root of the table to this command. */
  get path(): Command[] {
    return this.line.path;
  }

  /** The command's last word as it was typed, which may be an alias. */
  get word(): string | undefined {
    return this.line.word;
  }

  /** Whether there is a terminal to type on and to draw on, and no `--json`. */
  get isInteractive(): boolean {
    return !this.json && Deno.stdin.isTerminal() && Deno.stdout.isTerminal();
  }

  /** The words after the command's own. Those that the table requires are there. */
  get args(): string[] {
    return this.line.positionals;
  }

  get json(): boolean {
    return this.has("json");
  }

  /** Whether a flag has answered the question before something destructive. */
  get isConfirmed(): boolean {
    return ["yes", "force", "json"].some((flag) => this.has(flag));
  }

  get host(): Host {
    return this.#opened("host");
  }

  get workspace(): Workspace {
    return this.#opened("workspace");
  }

  /** For a command that works outside a repository too. */
  get workspaceIfAny(): Workspace | undefined {
    return this.opened.workspace;
  }

  /** The repository's, or outside one, that of the built-in types. */
  get catalog(): Catalog {
    return this.#opened("catalog");
  }

  has(flag: string): boolean {
    return this.line.flags.has(flag);
  }

  text(flag: string): string | undefined {
    return this.list(flag).at(-1);
  }

  list(flag: string): string[] {
    return this.line.flags.get(flag) ?? [];
  }

  /** @throws SwampError if the value is no whole number from `least` up. */
  integer(flag: string, least = 1): number | undefined {
    const text = this.text(flag);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw this.usageError(`Invalid --${flag} "${text}": it must be a whole number from ${least} up`);
  }

  usageError(message: string): SwampError {
    return usageError(this.path, message);
  }

  /**
   * Asks before something destructive, unless a flag has answered already.
   * @throws SwampError if there is no terminal to ask on.
   */
  confirm(question: string): boolean {
    if (this.isConfirmed) return true;
    if (!Deno.stdin.isTerminal()) {
      throw new SwampError("invalid_usage", `There is no terminal to ask on: ${question}`, {
        hint: "Add --yes to go ahead.",
      });
    }
    const agreed = /^y(es)?$/i.test(this.ask(`${question} [y/N] `));
    // Beside the question: whatever reads stdout would take this for the result, such as a secret.
    if (!agreed) this.terminal.say("stderr", "Nothing was changed.\n");
    return agreed;
  }

  /** The line that the user types in answer, trimmed. */
  ask(question: string): string {
    this.terminal.say("stderr", question);
    const answer = new Uint8Array(256);
    return new TextDecoder().decode(answer.subarray(0, Deno.stdin.readSync(answer) ?? 0)).trim();
  }

  /** For work that holds a lock and takes no signal: a signal fails the command, whose exit frees the lock. */
  interruptible<T>(work: () => Promise<T>): Promise<T> {
    const signal = this.cancellation.watch();
    return new Promise((resolve, reject) => {
      onAbort(signal, () => reject(signal.reason));
      work().then(resolve, reject);
    });
  }

  #opened<K extends keyof Opened>(key: K): NonNullable<Opened[K]> {
    const value = this.opened[key];
    if (!value) throw new Error(`The command table does not open a ${key} for this command`);
    return value;
  }
}

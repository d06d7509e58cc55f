import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { after, onAbort } from "../../domain/common/timers.ts";

const { exit } = Deno;
const EXIT_ON_SECOND_INTERRUPT = 130;

/** Why a command stops early: a signal, a timeout, or an error that extension code left uncaught. */
export class Cancellation {
  /** Inside a server, marks the command's runs, so that cancelling one from outside spares the process. */
  readonly instanceId?: string;
  readonly #controller = new AbortController();
  readonly #disarm: (() => void)[] = [];
  #watching = false;

  /**
   * `onInterrupt` is called for the first Ctrl-C. A command inside a server leaves the process's signals alone, and is
   * cancelled by `outer`, whose reason completes the sentence "The run was cancelled: ".
   */
  constructor(private readonly onInterrupt: () => void, private readonly outer?: AbortSignal) {
    this.instanceId = outer && crypto.randomUUID();
  }

  /** From the first call on, signals no longer end the process, but fire the returned signal. */
  watch(timeout?: { ms: number; text: string }): AbortSignal {
    const { outer } = this;
    if (timeout) {
      const hint = "Raise --timeout if it needs longer.";
      this.#disarm.push(after(timeout.ms, () => this.#cancel(`its timeout of ${timeout.text} passed`, hint)));
    }
    if (this.#watching) return this.#controller.signal;
    this.#watching = true;
    if (outer) this.#disarm.push(onAbort(outer, () => this.#cancel(messageOf(outer.reason))));
    else this.#listen();
    return this.#controller.signal;
  }

  /** For a command that ends before its process does. */
  close(): void {
    this.#watching = false;
    for (const disarm of this.#disarm.splice(0)) disarm();
  }

  #listen(): void {
    let interrupts = 0;
    for (const name of ["SIGINT", "SIGTERM", ...ignoresHangUp() ? [] : ["SIGHUP"] as const] as const) {
      Deno.addSignalListener(name, () => {
        if (name === "SIGINT" && interrupts++) exit(EXIT_ON_SECOND_INTERRUPT);
        if (name === "SIGINT") this.onInterrupt();
        this.#cancel(`it got the signal ${name}`);
      });
    }
  }

  /** Gives `false` if nothing is watching, so that the error fails nothing. */
  fault(thrown: unknown): boolean {
    if (!this.#watching) return false;
    this.#controller.abort(
      new SwampError("method_execution_failed", `Uncaught in extension code: ${messageOf(thrown)}`),
    );
    return true;
  }

  #cancel(cause: string, hint?: string): void {
    const reason = new SwampError("cancelled", `The run was cancelled: ${cause}`, { hint });
    // Code that handles aborts knows them by this name.
    reason.name = "AbortError";
    this.#controller.abort(reason);
  }
}

/** Under `nohup`, listening for SIGHUP would undo what the user asked for. Only Linux lets us see that. */
function ignoresHangUp(): boolean {
  return Deno.build.os === "linux" && /^SigIgn:.*[13579bdf]$/m.test(Deno.readTextFileSync("/proc/self/status"));
}

import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { after } from "../../domain/common/timers.ts";

const { exit } = Deno;
const EXIT_ON_SECOND_INTERRUPT = 130;

/** Why a command stops early: a signal, a timeout, or an error that extension code left uncaught. */
export class Cancellation {
  readonly #controller = new AbortController();
  #watching = false;

  /** `onInterrupt` is called for the first Ctrl-C. */
  constructor(private readonly onInterrupt: () => void) {}

  /** From the first call on, signals no longer end the process, but fire the returned signal. */
  watch(timeout?: { ms: number; text: string }): AbortSignal {
    if (timeout) {
      after(
        timeout.ms,
        () => this.#cancel(`its timeout of ${timeout.text} passed`, "Raise --timeout if it needs longer."),
      );
    }
    if (this.#watching) return this.#controller.signal;
    this.#watching = true;
    let interrupts = 0;
    for (const name of ["SIGINT", "SIGTERM", ...ignoresHangUp() ? [] : ["SIGHUP"] as const] as const) {
      Deno.addSignalListener(name, () => {
        if (name === "SIGINT" && interrupts++) exit(EXIT_ON_SECOND_INTERRUPT);
        if (name === "SIGINT") this.onInterrupt();
        this.#cancel(`it got the signal ${name}`);
      });
    }
    return this.#controller.signal;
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

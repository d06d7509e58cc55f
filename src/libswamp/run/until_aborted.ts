import { SwampError } from "../../domain/common/errors.ts";
import { after, onAbort, sleep } from "../../domain/common/timers.ts";

/** How long a cancelled method has to give up before the run ends without it. */
const GRACE_MS = 10_000;
const LONG_ENOUGH_TO_BLOCK_MS = 100;
/** A signal takes up to four turns of the event loop to reach its listener. One longer sleep may be over in a single turn. */
const TURNS_TO_NOTICE = 5;

/** Runs work that should heed the signal. Once that has fired, the outcome is its reason, whatever the work gives. */
export async function untilAborted<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  const abandoned = Promise.withResolvers<never>();
  let cancelGrace = (): void => {};
  const stopListening = onAbort(signal, () => {
    const isFault = signal.reason instanceof SwampError && signal.reason.code !== "cancelled";
    cancelGrace = after(isFault ? 0 : GRACE_MS, () => abandoned.reject(signal.reason));
  });
  try {
    const started = performance.now();
    const result = await Promise.race([work(), abandoned.promise]);
    // Work that blocked has kept a timeout or a signal from being noticed.
    if (performance.now() - started > LONG_ENOUGH_TO_BLOCK_MS) {
      for (let turn = 0; turn < TURNS_TO_NOTICE; turn++) await sleep(0);
    }
    signal.throwIfAborted();
    return result;
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    stopListening();
    cancelGrace();
  }
}

import { SwampError } from "../../domain/common/errors.ts";
import { after, onAbort } from "../../domain/common/timers.ts";

/** How long a cancelled method has to give up before the run ends without it. */
const GRACE_MS = 10_000;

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
    const result = await Promise.race([work(), abandoned.promise]);
    signal.throwIfAborted();
    return result;
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    stopListening();
    cancelGrace();
  }
}

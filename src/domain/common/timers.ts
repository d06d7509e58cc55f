const LONGEST_TIMER_MS = 2 ** 31 - 1;
const FIRST_LEG_MS = 150;

/**
 * Calls `action` after `ms`, unless the returned function is called first.
 *
 * The first `setTimeout` of a process loads Node's timer modules, a third of Deno's own start. Most of our timers are
 * cancelled within milliseconds, so the first leg runs on `AbortSignal.timeout`, which costs nothing.
 */
export function after(ms: number, action: () => void): () => void {
  let cancelled = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const deadline = performance.now() + ms;
  const proceed = (): void => {
    const left = deadline - performance.now();
    if (cancelled) return;
    if (ms <= FIRST_LEG_MS || left < 1) return action();
    timer = setTimeout(proceed, Math.min(left, LONGEST_TIMER_MS));
  };
  AbortSignal.timeout(Math.max(0, Math.min(Math.ceil(ms), FIRST_LEG_MS))).onabort = proceed;
  return () => {
    cancelled = true;
    if (timer !== undefined) clearTimeout(timer);
  };
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => after(ms, resolve));
}

/** The promise's value, or `undefined` if it takes longer than `ms`. */
export function within<T>(ms: number, promise: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => promise.then(resolve, reject).finally(after(ms, () => resolve(undefined))));
}

/** Calls `action` when the signal fires, or at once if it has. The returned function stops listening. */
export function onAbort(signal: AbortSignal, action: () => void): () => void {
  if (signal.aborted) action();
  else signal.addEventListener("abort", action, { once: true });
  return () => signal.removeEventListener("abort", action);
}

/** Maps the items with at most `width` calls in flight, keeping their order. */
export async function mapPooled<A, B>(items: readonly A[], width: number, work: (item: A) => Promise<B>): Promise<B[]> {
  const results: B[] = [];
  let next = 0;
  const worker = async (): Promise<void> => {
    while (next < items.length) {
      const index = next++;
      results[index] = await work(items[index]);
    }
  };
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, worker));
  return results;
}

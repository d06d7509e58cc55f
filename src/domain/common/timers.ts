const LONGEST_TIMER_MS = 2 ** 31 - 1;
const LEG_MS = 150;
const LEGS_UNTIL_MS = 1500;
/** Each leg ends by making an exception, so from about here on real timers are cheaper. */
const MOST_LEGS = 40;
let legs = 0;
let immediately: typeof setImmediate | undefined;
/** The longer timers go their first legs together. */
let sharedLeg: Set<() => void> | undefined;

/**
 * Calls `action` after `ms`, unless the returned function is called first.
 *
 * The first `setTimeout` of a process loads Node's timer modules, a fifth of Deno's own start. Most of our timers are
 * cancelled soon, so they begin on `AbortSignal.timeout`, which costs nothing. That cannot be cancelled and keeps the
 * process alive, so it runs in short legs.
 */
export function after(ms: number, action: () => void): () => void {
  const start = performance.now();
  let cancelled = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let leave: (() => void) | undefined;
  const wait = (passed: number): void => {
    const left = Math.max(0, Math.ceil(ms - passed));
    if (passed < LEGS_UNTIL_MS && left > LEG_MS) return void (leave = joinLeg(proceed));
    if (passed >= LEGS_UNTIL_MS || ++legs > MOST_LEGS) timer = setTimeout(proceed, Math.min(left, LONGEST_TIMER_MS));
    else AbortSignal.timeout(left).onabort = proceed;
  };
  const proceed = (): void => {
    const passed = performance.now() - start;
    if (!cancelled) ms - passed < 1 ? action() : wait(passed);
  };
  wait(0);
  return () => {
    cancelled = true;
    leave?.();
    if (timer !== undefined) clearTimeout(timer);
  };
}

/** Calls `action` within `LEG_MS`, unless the returned function is called first. */
function joinLeg(action: () => void): () => void {
  const members = sharedLeg ?? new Set();
  if (!sharedLeg) {
    AbortSignal.timeout(LEG_MS).onabort = () => {
      sharedLeg = undefined;
      for (const member of members) queueMicrotask(member);
    };
  }
  sharedLeg = members.add(action);
  return () => void members.delete(action);
}

/** Resolves early if the signal fires. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  const disarm = [after(ms, resolve), signal && onAbort(signal, resolve)];
  await promise;
  for (const cancel of disarm) cancel?.();
}

/** Resolves in the next turn of the event loop, at half the cost of a timer. */
export function nextTurn(): Promise<void> {
  // Kept, since an extension may replace it; but not from the start, since reading it loads Node's timers.
  return new Promise((resolve) => (immediately ??= setImmediate)(resolve));
}

/** The promise's value, or `undefined` if it takes longer than `ms`. */
export function within<T>(ms: number, promise: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => promise.then(resolve, reject).finally(after(ms, () => resolve(undefined))));
}

/** Calls `action` when the signal fires, or at once if it has. The returned function stops listening. */
export function onAbort(signal: AbortSignal, action: () => void): () => void {
  if (signal.aborted) {
    action();
    return () => {};
  }
  const audience = audiences.get(signal) ?? new Set();
  if (!audience.size) signal.addEventListener("abort", tellAudience);
  const member = { action };
  audiences.set(signal, audience.add(member));
  return () => void (audience.delete(member) && !audience.size && signal.removeEventListener("abort", tellAudience));
}

/** A signal's actions share one listener, since Deno takes longer to add or remove one the more there are. */
const audiences = new WeakMap<AbortSignal, Set<{ action(): void }>>();

function tellAudience({ target }: Event): void {
  for (const member of audiences.get(target as AbortSignal) ?? []) member.action();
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

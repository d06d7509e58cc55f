import type { Call } from "../kit/call.ts";
import { mark } from "../view/layout.ts";
import type { Style } from "../view/style.ts";

/**
 * Runs work that deletes. If there is a question to ask, a dry run first tells what it is about; `describe` gives `""`
 * when that is nothing. The result is `undefined` if the answer is no.
 */
export async function afterAsking<T>(
  call: Call,
  describe: (result: T) => string,
  work: (dryRun: boolean) => Promise<T>,
): Promise<T | undefined> {
  if (call.has("dry-run")) return await work(true);
  if (!call.isConfirmed) {
    const plan = await work(true);
    if (!describe(plan)) return plan;
    if (!call.confirm(`Delete ${describe(plan)}?`)) return undefined;
  }
  return await call.interruptible(() => work(false));
}

export function outcome(style: Style, dryRun: boolean, what: string): string {
  if (!what) return "There is nothing to delete.";
  return dryRun ? `This would delete ${what}` : `${mark(style, true)} Deleted ${what}`;
}

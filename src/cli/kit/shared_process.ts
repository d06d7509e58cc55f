// Extension code expects a process to itself. In a server it shares one with other calls and runs.
import { AsyncLocalStorage } from "node:async_hooks";
import process from "node:process";
import type { Observer } from "../../domain/common/log.ts";
import { fenceInExtensions, type Surroundings } from "./extension_fence.ts";

export type Enter = <T>(around: Surroundings<Observer>, work: () => Promise<T>) => Promise<T>;

/**
 * Gives the way to do work whose output and uncaught errors go to its own surroundings. Those that cannot be traced to
 * any go to `server`.
 */
export function shareProcess(server: Surroundings<Observer>): Enter {
  const current = new AsyncLocalStorage<Surroundings<Observer>>();
  fenceInExtensions(() => current.getStore() ?? server);
  process.exit = (code) => Deno.exit(Number(code ?? 0));
  globalThis.close = () => Deno.exit();
  for (const name of ["setTimeout", "setInterval", "setImmediate"]) traceErrorsOf(name);

  const [cwd, env] = [Deno.cwd(), Deno.env.toObject()];
  let calls = 0;
  return async (around, work) => {
    calls++;
    try {
      return await current.run(around, work);
    } finally {
      if (!--calls) restore(cwd, env);
    }
  };
}

/** By the time that Deno reports what a timer threw, it has forgotten whose timer it was. */
function traceErrorsOf(timer: string): void {
  const traced = (action: (...args: unknown[]) => void) =>
    function (this: unknown, ...args: unknown[]): void {
      try {
        action.apply(this, args);
      } catch (error) {
        reportError(error);
      }
    };
  const apply: ProxyHandler<() => unknown>["apply"] = (real, self, [action, ...rest]) =>
    Reflect.apply(real, self, [typeof action === "function" ? traced(action) : action, ...rest]);
  Reflect.set(globalThis, timer, new Proxy(Reflect.get(globalThis, timer), { apply }));
}

/** One model's `AWS_PROFILE` must not become the next one's. */
function restore(cwd: string, env: Record<string, string>): void {
  const now = Deno.env.toObject();
  for (const name of Object.keys(now)) if (!Object.hasOwn(env, name)) Deno.env.delete(name);
  for (const [name, value] of Object.entries(env)) if (now[name] !== value) Deno.env.set(name, value);
  Deno.chdir(cwd);
}

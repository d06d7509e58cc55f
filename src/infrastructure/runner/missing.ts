// Says why, when code reaches for something that only the host has.
import { type Fields, isFields } from "../../domain/common/values.ts";
import { reasonOf } from "./protocol.ts";

/** `await` and `JSON.stringify` look for these on anything. */
const PROBED = ["then", "toJSON"];

/**
 * Members that the context lacks stay absent, since code tests for them. If the work fails for want of one, the
 * error names it.
 */
export async function namingMissing<T>(
  driver: string,
  context: Fields,
  work: (context: Fields) => T,
): Promise<Awaited<T>> {
  const missed = new Set<string>();
  const watched = (members: Fields, path: string): Fields =>
    new Proxy(members, {
      get(target, key) {
        if (typeof key === "string" && !(key in target) && !PROBED.includes(key)) missed.add(`${path}.${key}`);
        return Reflect.get(target, key);
      },
    });
  const data = isFields(context.dataRepository) && watched(context.dataRepository, "context.dataRepository");
  try {
    return await work(watched({ ...context, dataRepository: data }, "context"));
  } catch (thrown) {
    // Code that tested for a member and went on without it has failed for a reason of its own.
    const blamed = [...missed].filter((path) =>
      thrown instanceof TypeError || reasonOf(thrown).includes(path.slice(path.lastIndexOf(".") + 1))
    );
    if (!blamed.length) throw thrown;
    const why = `The ${driver} driver gives no ${blamed.join(" or ")}; code that needs that must use driver: raw`;
    const stack = thrown instanceof Error ? thrown.stack : undefined;
    throw Object.assign(new Error(`${reasonOf(thrown).replace(/\.$/, "")}. ${why}`), { stack });
  }
}

/** Only for the message. What shuts these stores is the file that `deno_child.ts` puts in the place of their folder. */
export function explainShutStores(): void {
  for (const name of ["localStorage", "caches"]) {
    const refuse = (): never => {
      throw new Error(
        `The sandbox denied the use of ${name}, which no key of driverConfig allows; keep state with writeResource`,
      );
    };
    const value = new Proxy({}, { get: refuse, set: refuse });
    Object.defineProperty(globalThis, name, { value, configurable: true, writable: true });
  }
}

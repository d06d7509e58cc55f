import type { Resolver } from "../../domain/extensions/catalog.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

/** Pulls what a command turns out to lack. Steps that ask for one type at the same time share one attempt. */
export function resolverFor(host: Host, root: string): Resolver {
  const underWay = new Map<string, ReturnType<Resolver>>();
  const attempt: Resolver = async (kind, type) => {
    const [{ autoResolve }, { openInstaller }] = await Promise.all([
      import("../../libswamp/install/auto_resolve.ts"),
      import("../../wiring/installer.ts"),
    ]);
    return await autoResolve(openInstaller(host, root), kind, type);
  };
  return (kind, type) => {
    const key = `${kind} ${type}`;
    const shared = underWay.get(key) ?? attempt(kind, type).finally(() => underWay.delete(key));
    underWay.set(key, shared);
    return shared;
  };
}

import type { Isolate } from "../../serve/server/site.ts";
import { openHost } from "../../wiring/host.ts";
import { connectWorkspace } from "../../wiring/workspace.ts";
import type { Call } from "../kit/call.ts";
import { resolverFor } from "../kit/resolver.ts";

export function isolation(call: Call, root: string, stopping: AbortSignal): Isolate {
  return async (work) => {
    const host = openHost({
      level: call.log.level,
      log: (entry) => call.log.log({ ...entry, text: host.redactor.text(entry.text) }),
      progress() {},
    });
    const workspace = await connectWorkspace(host, root, resolverFor(host, root));
    try {
      return await work(workspace, stopping);
    } finally {
      await workspace.close();
    }
  };
}

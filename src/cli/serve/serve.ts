import { resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { onAbort } from "../../domain/common/timers.ts";
import { parseWebhook } from "../../domain/workflows/webhooks.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { openWebhooks } from "../../libswamp/triggers/open_webhooks.ts";
import { scheduledWorkflows } from "../../libswamp/triggers/scheduled.ts";
import { readServeFile } from "../../libswamp/workflows/serve_file.ts";
import { startServer } from "../../serve/server/server.ts";
import { mountView } from "../../serve/view/view.ts";
import { openHost } from "../../wiring/host.ts";
import { workspaceWithoutDatastore } from "../../wiring/workspace.ts";
import { defineBody } from "../kit/command.ts";
import { isolation, serverLog } from "./isolation.ts";
import { renderState, type State } from "./states.ts";

const REOPEN_EVERY_MS = 30_000;
/** What only looks like an address, as with a part past 255, would be looked up as a name. */
const LOOPBACK = /^(localhost|::1|127(\.(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)){3})$/;

export default defineBody<State>({
  async run(call) {
    const given = call.text("config");
    const config = given === undefined ? undefined : resolve(call.host.cwd, given);
    const file = readServeFile(call.workspace, config);
    const [host, wanted] = [
      call.text("host") ?? file.host ?? "127.0.0.1",
      call.integer("port", 0) ?? file.port ?? 9090,
    ];
    if (wanted < 0 || wanted > 65535) throw call.usageError(`Invalid port ${wanted}: it must be from 0 to 65535`);
    if (!LOOPBACK.test(host)) {
      throw new SwampError("invalid_usage", `The host "${host}" is not a loopback address, and serve has no TLS`, {
        hint: "Leave it at 127.0.0.1, and put a proxy in front.",
      });
    }
    const stopping = call.cancellation.watch();
    const isolate = isolation(call, stopping);
    const entries = call.has("webhook") ? call.list("webhook").map(parseWebhook) : file.webhooks ?? [];
    const webhooks = await isolate((workspace) => openWebhooks(workspace, entries));
    const schedulingEnabled = !call.has("no-schedule");
    const lately = reopening(call.workspace.root);
    const token = crypto.getRandomValues(new Uint8Array(20)).toHex();
    const { port, url, site, stopped } = await startServer({
      host,
      port: wanted,
      observer: serverLog(call),
      stopping,
      isolate,
      webhooks,
      config,
      mount: (app, site) => mountView(app, site, { token, schedulingEnabled }),
      readSchedules: schedulingEnabled ? async () => await scheduledWorkflows(lately(), config) : undefined,
    });
    const { terminal } = call;
    // Not by `emit`, since a supervisor reads this stream by lines.
    const tell = (state: State): void =>
      terminal.result(
        call.json ? `${JSON.stringify(state)}\n` : renderState(state, terminal.style, site.schedules(), webhooks),
      );
    tell({ status: "listening", host, port, url, schedulingEnabled, viewUrl: `${url}/?token=${token}` });
    await new Promise<void>((resolve) => onAbort(stopping, resolve));
    tell({ status: "stopping" });
    await stopped();
    tell({ status: "stopped" });
  },
  render: () => "",
});

/** One workspace parses only the workflows that have changed, but it takes a new one to see new settings and extensions. */
function reopening(root: string): () => Workspace {
  let last: { workspace: Workspace; at: number } | undefined;
  return () => {
    if (!last || performance.now() - last.at > REOPEN_EVERY_MS) {
      last = { workspace: workspaceWithoutDatastore(openHost(), root), at: performance.now() };
    }
    return last.workspace;
  };
}

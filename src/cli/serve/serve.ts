import { onAbort } from "../../domain/common/timers.ts";
import { requireRepository } from "../../libswamp/repo/find_repository.ts";
import { scheduledWorkflows } from "../../libswamp/triggers/scheduled.ts";
import { startServer } from "../../serve/server/server.ts";
import { openHost } from "../../wiring/host.ts";
import { workspaceWithoutDatastore } from "../../wiring/workspace.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";
import { isolation } from "./isolation.ts";

type State =
  | { status: "listening"; host: string; port: number; url: string; schedulingEnabled: boolean }
  | { status: "stopping" | "stopped" };

export default defineBody<State>({
  async run(call, emit) {
    const announce = async (state: State): Promise<void> =>
      call.json ? call.terminal.result(`${JSON.stringify(state)}\n`) : await emit(state);
    const machine = openHost(call.log);
    const root = requireRepository(machine, call.text("repo-dir") || machine.env().SWAMP_REPO_DIR);
    const workspace = workspaceWithoutDatastore(machine, root);
    const host = call.text("host") ?? "127.0.0.1";
    if (!/^(localhost|::1|127(\.\d{1,3}){3})$/.test(host)) throw call.usageError(`The host "${host}" is not loopback`);
    const stopping = call.cancellation.watch();
    const schedulingEnabled = !call.has("no-schedule");
    const { port, url, stopped } = await startServer({
      host,
      port: call.integer("port", 0) ?? 9090,
      observer: call.log,
      stopping,
      isolate: isolation(call, root, stopping),
      readSchedules: schedulingEnabled ? () => scheduledWorkflows(workspace) : undefined,
    });
    await announce({ status: "listening", host, port, url, schedulingEnabled });
    await new Promise<void>((resolve) => onAbort(stopping, resolve));
    await announce({ status: "stopping" });
    await stopped();
    await announce({ status: "stopped" });
  },
  render: (state, { style }) =>
    state.status === "listening" ? `${mark(style, true)} Listening on ${style.bold(state.url)}` : "",
});

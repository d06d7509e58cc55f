import { isoTime } from "../../domain/common/iso_time.ts";
import { type LogEntry, type Observer, reaches } from "../../domain/common/log.ts";
import { Redactor } from "../../domain/vaults/redactor.ts";
import type { Isolate } from "../../serve/server/site.ts";
import { openHost } from "../../wiring/host.ts";
import { connectWorkspace } from "../../wiring/workspace.ts";
import type { Call } from "../kit/call.ts";
import { Cancellation } from "../kit/cancellation.ts";
import { resolverFor } from "../kit/resolver.ts";
import { shareProcess } from "../kit/shared_process.ts";
import { Terminal } from "../kit/terminal.ts";
import { formatTime } from "../view/layout.ts";
import { printable } from "../view/printable.ts";

/** A line with the time for each thing that happens. What steps log is in their run's log, and here only by `--log`. */
export function serverLog(call: Call, redactor: Redactor = call.host.redactor): Observer {
  const { terminal, log } = call;
  const { dim, red, yellow } = terminal.errorStyle;
  const show = ({ level, category, text }: LogEntry): void => {
    if (call.has("log") || call.has("verbose")) return log.log({ level, category, text });
    if (category[0] !== "swamp" || !reaches(level, log.level)) return;
    const label = level === "info" ? "" : (reaches(level, "error") ? red : yellow)(`${level}: `);
    terminal.say("stderr", `${dim(formatTime(isoTime()))}  ${label}${printable(text)}\n`);
  };
  return {
    level: log.level,
    log: (entry) => show({ ...entry, text: redactor.text(entry.text) }),
    progress() {},
    guardStdout: () => terminal.guardStdout(),
  };
}

export function isolation(call: Call, stopping: AbortSignal): Isolate {
  const { root, redactor } = call.workspace;
  // Nothing watches this cancellation, so an error that belongs to no run is only a warning.
  const idle = new Cancellation(() => {});
  const enter = shareProcess({ terminal: call.terminal, log: serverLog(call), redactor, cancellation: idle });
  const ending = new AbortController();
  stopping.addEventListener("abort", () => ending.abort("the server is stopping"));
  return (work) => {
    const redactor = new Redactor();
    const terminal = new Terminal(redactor, { json: call.json, color: false });
    const [log, cancellation] = [serverLog(call, redactor), new Cancellation(() => {}, ending.signal)];
    return enter({ terminal, log, redactor, cancellation }, async () => {
      const host = openHost(log, redactor);
      const workspace = await connectWorkspace(host, root, resolverFor(host, root));
      try {
        return await work(workspace, cancellation.watch());
      } finally {
        cancellation.close();
        terminal.settle();
        await workspace.close();
      }
    });
  };
}

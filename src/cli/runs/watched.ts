// What `workflow run` and `workflow resume` share.
import { type RunView, runView } from "../../domain/workflows/run_view.ts";
import { SEVERITIES } from "../../domain/workflows/workflow.ts";
import type { FinishedWorkflow, RunSettings } from "../../libswamp/workflows/request.ts";
import type { Call } from "../kit/call.ts";
import type { Body } from "../kit/command.ts";
import { runOptions } from "../model/run_options.ts";

/** Starts the clock of `--timeout`, and the watch for signals. */
export function runSettings(call: Call): RunSettings {
  const failOn = SEVERITIES.find((severity) => severity === call.text("fail-on"));
  return { ...runOptions(call), onEvent: undefined, failOn };
}

/** Shows a run as it goes, unless a program is to read the result. */
export async function watched(
  call: Call,
  start: (onEvent: RunSettings["onEvent"]) => Promise<FinishedWorkflow>,
): Promise<RunView> {
  const watcher = call.terminal.resultOnly ? undefined : await (await import("./watcher.ts")).watcherFor(call);
  const forPrograms: RunSettings["onEvent"] = (event) => {
    if (event.kind === "log" && (call.json || event.entry.category[0] === "swamp")) call.log.log(event.entry);
  };
  try {
    return runView(await start(watcher?.show ?? forPrograms), call.workspace.redactor);
  } finally {
    watcher?.stop?.();
  }
}

export function hasFailed({ status }: RunView): boolean {
  return status === "failed" || status === "cancelled";
}

export const renderEnding: Body<RunView>["render"] = async (run, view, call) =>
  (await import("./ending.ts")).renderEnding(run, view, call);

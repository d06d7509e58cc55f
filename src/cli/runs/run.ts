import { dirname, resolve } from "pathe";
import type { RunView } from "../../domain/workflows/run_view.ts";
import { runWorkflow } from "../../libswamp/workflows/run_workflow.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { inputBatch } from "../model/run_options.ts";
import { hasFailed, renderEnding, runSettings, watched } from "./watched.ts";

export default defineBody<RunView>({
  async run(call, emit) {
    const batch = inputBatch(call);
    checkJunit(call, batch.length);
    const settings = { ...runSettings(call), workflow: call.args[0] };
    for (const inputs of batch) {
      const run = await watched(call, (onEvent) => runWorkflow(call.workspace, { ...settings, inputs, onEvent }));
      await emit(run);
      if (hasFailed(run)) break;
    }
  },
  render: (run, view, call) => call.has("junit") ? renderJunit(run, call) : renderEnding(run, view, call),
  failed: hasFailed,
});

function checkJunit(call: Call, runs: number): void {
  const out = call.text("out");
  if (!call.has("junit") && out !== undefined) throw call.usageError("--out needs --junit");
  if (call.has("junit") && call.json) throw call.usageError("--junit and --json cannot be combined");
  if (call.has("junit") && runs > 1) {
    throw call.usageError(`--junit is for one run, but --stdin has a batch of ${runs}`);
  }
  if (out !== undefined && call.host.files.kind(resolve(call.host.cwd, out)) === "folder") {
    throw call.usageError(`--out needs a file, but "${out}" is a folder`);
  }
}

async function renderJunit(run: RunView, call: Call): Promise<string> {
  const { host, terminal } = call;
  const xml = (await import("../../domain/workflows/junit.ts")).toJunit(run);
  // The XML leaves out all but assertions, and so may not say why the run did not succeed.
  if (run.status !== "succeeded") {
    const { renderOutcome } = await import("./run_text.ts");
    terminal.say("stderr", `${renderOutcome(run, terminal.errorStyle)}\n`);
  }
  const out = call.text("out");
  if (out === undefined) return xml;
  const path = host.files.resolve(resolve(host.cwd, out));
  const writer = host.writerFor(dirname(path));
  writer.write(path, xml);
  await writer.flush();
  return "";
}

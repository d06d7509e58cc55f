import { SwampError } from "../../domain/common/errors.ts";
import { reaches } from "../../domain/common/log.ts";
import { normalizeType } from "../../domain/models/type_name.ts";
import type { RunEvent, RunResult, RunTarget } from "../../libswamp/run/request.ts";
import { runBatch } from "../../libswamp/run/run_method.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { tooManyArguments } from "../kit/parse_args.ts";
import { inputBatch, runOptions } from "./run_options.ts";

export default defineBody<RunResult>({
  async run(call, emit) {
    const model = await targetOf(call);
    const batch = inputBatch(call);
    const options = runOptions(call);
    if (!call.json) await call.log.load();
    await runBatch(
      call.workspace,
      { ...options, model, method: call.args[1], onEvent: (event) => show(call, event) },
      batch,
      emit,
    );
  },
  render: async (result, view, call) => (await import("./run_view.ts")).renderRun(result, view, call),
  failed: ({ status }) => status === "failed",
});

/** A model's name may be scoped like a type, so only a third word makes a run direct. */
async function targetOf(call: Call): Promise<RunTarget> {
  const { args: [first, method, name], path, workspace } = call;
  if (name !== undefined && !first.startsWith("@")) throw tooManyArguments(path, [name]);
  if (name !== undefined) return { type: first, name };
  const type = normalizeType(first);
  if (
    // Looking for the type would load its code here.
    call.text("driver") !== "sandbox" && first.startsWith("@") && !workspace.definitions.find(first) &&
    await workspace.catalog.modelType(type, type.slice(1))
  ) {
    throw new SwampError(
      "invalid_usage",
      `${first} is a type, and running one directly needs a NAME to keep its data under`,
      {
        hint: `For example: swamp model method run ${first} ${method} my-name`,
      },
    );
  }
  return first;
}

function show({ log, terminal, json }: Call, event: RunEvent): void {
  if (event.kind === "log") return log.log(event.entry);
  if (json || !reaches("info", log.level)) return;
  const { bold, cyan, dim } = terminal.errorStyle;
  terminal.say("stderr", `${cyan("▸")} ${bold(event.modelName)} ${event.methodName} ${dim(`(${event.modelType})`)}\n`);
}

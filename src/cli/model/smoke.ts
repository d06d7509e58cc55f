import { reaches } from "../../domain/common/log.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import type { SmokePlan } from "../../domain/smoke/plan.ts";
import { planSmoke, smokeModel, type SmokeResult } from "../../libswamp/smoke/smoke_model.ts";
import { defineBody } from "../kit/command.ts";
import { timeout } from "./run_options.ts";
import { renderSmoke, smokeMarkdown } from "./smoke_view.ts";

export default defineBody<SmokeResult | SmokePlan>({
  run(call) {
    const other = ["plan", "json"].find((flag) => call.has(flag));
    if (call.has("markdown") && other) throw call.usageError(`--markdown and --${other} cannot be combined`);
    const request = {
      model: call.args[0],
      write: call.has("write"),
      methods: call.list("method"),
      planFile: call.text("plan-file"),
      timeoutMs: timeout(call)?.ms,
    };
    if (call.has("plan")) return planSmoke(call.workspace, request);
    const showsAll = call.has("log") || call.has("verbose");
    return smokeModel(call.workspace, {
      ...request,
      signal: call.cancellation.watch(),
      onEvent(event) {
        if (event.kind === "log" && (showsAll || reaches(event.entry.level, "warning"))) call.log.log(event.entry);
      },
    });
  },
  render(result, view, call) {
    if ("steps" in result) return toYaml(result);
    const cancelled = call.cancellation.watch().aborted;
    if (call.has("markdown")) return smokeMarkdown(result, cancelled);
    return renderSmoke(result, view, { quiet: call.has("quiet"), cancelled });
  },
  failed: (result) => "passed" in result && !result.passed,
});

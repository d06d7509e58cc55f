import { showValue } from "../../domain/common/errors.ts";
import type { Trigger } from "../../domain/workflows/triggers.ts";
import { getTrigger, type TriggerView } from "../../libswamp/triggers/overrides.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, table } from "../view/layout.ts";

export default defineBody<TriggerView>({
  run: (call) => getTrigger(call.workspace, call.args[0]),
  render({ workflowName, builtIn, override, effective }, { style }) {
    const row = (
      source: string,
      trigger: (Omit<Trigger, "schedule"> & { schedule?: string | null }) | null,
    ): string[] => [
      source,
      trigger?.schedule ?? "-",
      Object.entries(trigger?.inputs ?? {}).map(([key, value]) => `${key}=${showValue(value)}`).join(" ") || "-",
    ];
    return blocks(
      table(style, ["", "Schedule", "Inputs"], [
        row("Its file", builtIn),
        row("Override", override),
        row("In effect", effective),
      ]),
      !builtIn && style.yellow(`No workflow named ${workflowName} loads, so nothing will run.`),
    );
  },
});

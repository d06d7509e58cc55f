import type { Webhook } from "../../domain/workflows/webhooks.ts";
import type { Schedule } from "../../serve/server/site.ts";
import { blocks, formatTime, indent, mark, nextStep, table } from "../view/layout.ts";
import type { Style } from "../view/style.ts";

export type State =
  | { status: "listening"; host: string; port: number; url: string; schedulingEnabled: boolean; viewUrl: string }
  | { status: "stopping" | "stopped" };

export function renderState(state: State, style: Style, schedules: Schedule[], webhooks: Webhook[]): string {
  if (state.status !== "listening") {
    return state.status === "stopped" ? "Stopped.\n" : "Stopping, and cancelling its runs.\n";
  }
  const listing = (head: string[], rows: string[][]): string | false =>
    rows.length > 0 && indent(table(style, head, rows));
  const text = blocks(
    `${mark(style, true)} Listening on ${style.bold(state.url)}\n  ${
      nextStep(style, "Review the runs at", state.viewUrl)
    }`,
    listing(
      ["Workflow", "Schedule", "Next run"],
      schedules.map((one) => [one.workflowName, one.cronExpression, one.nextRun ? formatTime(one.nextRun) : "never"]),
    ),
    listing(
      ["Workflow", "Webhook", "Scheme"],
      webhooks.map(({ workflow, route, scheme }) => [workflow, route, scheme]),
    ),
    state.schedulingEnabled && !schedules.length &&
      nextStep(style, "Schedule a workflow with", "swamp workflow trigger set NAME --schedule '0 6 * * *'"),
  );
  return `${text}\n\n`;
}

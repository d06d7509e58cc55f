import { inputsSchema } from "../../domain/models/inputs.ts";
import type { StoredWorkflow } from "../../domain/workflows/workflow_store.ts";
import { requireWorkflow } from "../../libswamp/workflows/find_workflow.ts";
import { getWorkflow } from "../../libswamp/workflows/get_workflow.ts";
import { defineBody, type View } from "../kit/command.ts";
import { blocks, facts, indent, lines, section, shortPath } from "../view/layout.ts";
import { renderFields } from "../view/schemas.ts";
import { wrap } from "../view/wrap.ts";
import { renderGraph, renderJobs } from "./graph.ts";

export function renderWorkflow({ workflow, path, readOnly }: StoredWorkflow, view: View, cwd: string): string {
  const { name, id, description, tags, trigger, reports, inputs, jobs } = workflow;
  const { style } = view;
  const width = widthFor(view) - 2;
  const about = description?.trim().replace(
    /^( *)(.+)/gm,
    (_line, margin, text) => margin + wrap(text, width, margin.length),
  );
  return blocks(
    lines(
      style.bold(name) + (readOnly ? style.dim(" (of an extension, read-only)") : ""),
      about ? indent(about) : false,
    ),
    indent(facts(style, {
      id,
      file: shortPath(path, cwd),
      tags: wrap(Object.entries(tags).map(([key, value]) => `${key}=${value}`).join(", "), width - 10),
      schedule: trigger?.schedule,
      reports: reports?.require?.map((report) => typeof report === "string" ? report : report.name).join(", "),
    })),
    section(style, "Inputs", renderFields(style, inputsSchema(inputs), width)),
    section(style, "Jobs", renderJobs(jobs, style, width)),
  );
}

export default defineBody({
  run: ({ workspace, args }) => getWorkflow(workspace, args[0]),
  async render({ name }, view, call) {
    // People are shown more than the JSON has, such as weights and guards.
    const stored = await requireWorkflow(call.workspace, name);
    return call.has("graph")
      ? blocks(view.style.bold(name), renderGraph(stored.workflow.jobs, view.style, widthFor(view)))
      : renderWorkflow(stored, view, call.host.cwd);
  },
});

/** A drawing is often piped into a pager or pasted, so it is wrapped even without a terminal. */
function widthFor({ columns }: View): number {
  return Number.isFinite(columns) ? columns : 80;
}

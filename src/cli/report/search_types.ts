import { oneLine } from "../../domain/common/text.ts";
import { describeReport, type ReportTypeSearch, searchReportTypes } from "../../libswamp/reports/report_types.ts";
import { defineBody } from "../kit/command.ts";
import { pick, wantsPicker } from "../kit/picker.ts";
import { table } from "../view/layout.ts";
import { renderReportType } from "./describe.ts";

export default defineBody<ReportTypeSearch>({
  async run(call) {
    const found = await searchReportTypes(call.catalog, call.args[0]);
    if (!wantsPicker(call, found)) return found;
    const choices = found.results.map(({ name, scope }) => ({ value: name, label: name, hint: scope }));
    const name = await pick(call, "Report", choices, "Leave out --pick");
    if (!name) return;
    call.terminal.result(`${renderReportType(await describeReport(call.catalog, name), call.terminal.view)}\n`);
  },
  render({ query, results }, { style, columns }) {
    if (!results.length) return `No report matches "${query}".`;
    // The whole description is one `report describe` away, and a wrapped one would break the columns.
    const room = Math.max(20, columns - Math.max(...results.map(({ name }) => name.length)) - "  workflow  ".length);
    const cut = (text: string): string => text.length > room ? `${text.slice(0, room - 1)}…` : text;
    const rows = results.map(({ name, scope, description }) => [style.bold(name), scope, cut(oneLine(description))]);
    return table(style, ["Report", "Scope", "Description"], rows);
  },
});

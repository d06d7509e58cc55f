import { isFields } from "../../domain/common/values.ts";
import type { DataRecord } from "../../domain/data/records.ts";
import { type DataQuery, runQuery } from "../../libswamp/data/query_data.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, columns, formatSize, table } from "../view/layout.ts";
import type { Style } from "../view/style.ts";

export default defineBody<DataQuery>({
  async run(call, emit) {
    const options = { select: call.text("select"), limit: call.integer("limit") };
    const [predicate] = call.args;
    if (predicate !== undefined) return await runQuery(call.workspace, { predicate, ...options });
    if (!call.isInteractive) {
      throw call.usageError(`Missing argument PREDICATE, such as 'specName == "result"'`);
    }
    await (await import("./query_prompt.ts")).askQueries(call, options, emit);
  },
  render({ predicate, results, limited }, { style }, { terminal }) {
    // Selected values are read by scripts, so remarks on them go elsewhere.
    const remark = !results.length ? "No data matches." : limited && "There may be more: raise --limit.";
    if (predicate === undefined) {
      if (remark) terminal.say("stderr", `${remark}\n`);
      return renderValues(results, style);
    }
    const rows = (results as DataRecord[]).map(({ name, modelName, specName, dataType, version, size }) => [
      style.bold(name),
      modelName,
      specName,
      dataType,
      String(version),
      formatSize(size),
    ]);
    return blocks(
      rows.length > 0 && table(style, ["name", "modelName", "specName", "dataType", "version", "size"], rows),
      remark,
    );
  },
});

function renderValues(values: unknown[], style: Style): string {
  const cell = (value: unknown): string => typeof value === "string" ? value : JSON.stringify(value) ?? "";
  if (values.length && values.every(isFields)) {
    const keys = [...new Set(values.flatMap(Object.keys))];
    return table(style, keys, values.map((value) => keys.map((key) => cell(value[key]))));
  }
  if (values.some(Array.isArray)) return columns(values.map((value) => [value].flat().map(cell)));
  return values.map(cell).join("\n");
}

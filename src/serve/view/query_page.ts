import { SwampError } from "../../domain/common/errors.ts";
import { count } from "../../domain/common/text.ts";
import { isFields, jsonOrUndefined } from "../../domain/common/values.ts";
import type { DataRecord } from "../../domain/data/records.ts";
import type { DataQuery } from "../../libswamp/data/query_data.ts";
import { openInstallation } from "../../wiring/launcher.ts";
import {
  address,
  brief,
  empty,
  figure,
  h,
  heading,
  link,
  type Page,
  paged,
  param,
  type Part,
  section,
  table,
  type Visit,
  when,
} from "./pieces.ts";

const [MOST_MATCHES, MOST_COLUMNS, MOST_MS] = [1000, 12, 120_000];
/** Without a selection, this keeps the content out of the answer. */
const RECORD = `{${
  ["modelId", "modelName", "modelType", "name", "createdAt"].map((key) => `"${key}": ${key}`)
}, "version": string(version)}`;
const EXAMPLES = [
  ["Slow commands", 'specName == "result" && attributes.durationMs > 1000'],
  ["Everything that a workflow wrote", 'workflowName != ""'],
  ["Older versions too", 'dataType == "resource" && version > 0'],
];

export function queryPage(visit: Visit): Page {
  const [predicate, select] = [param(visit.url, "q"), param(visit.url, "select")];
  const form = h`<form class="card query">
    <label>Predicate<input name="q" value="${predicate}" placeholder="${
    EXAMPLES[0][1]
  }" required spellcheck="false" autocapitalize="off"></label>
    <label>Select (optional)<input name="select" value="${select}" placeholder="attributes.stdout" spellcheck="false" autocapitalize="off"></label>
    <button class="primary">Search</button></form>`;
  const examples = section(
    "Examples",
    table(
      ["Finds", "Predicate|fill"],
      EXAMPLES.map(([what, q]) => [link(address(["query"], { q }), what), h`<code>${q}</code>`]),
    ),
    h`<span>In a terminal: <code>swamp data query</code></span>`,
  );
  return {
    title: "Query",
    body: [heading("Query"), form, predicate ? h`<p class="note searching" role="status">Searching…</p>` : examples],
    later: predicate ? async () => results(visit, await ask(visit, predicate, select ?? RECORD), !select) : undefined,
  };
}

/** In a process of its own: a query looks at all data, and must hold up neither the schedules nor the other pages. */
async function ask({ workspace, signal }: Visit, predicate: string, select: string): Promise<DataQuery> {
  const [program, ...first] = (await openInstallation()).command;
  const flags = ["--json", `--repo-dir=${workspace.root}`, `--limit=${MOST_MATCHES}`, `--select=${select}`];
  const { success, stdout, stderr } = await new Deno.Command(program, {
    args: [...first, "data", "query", ...flags, "--", predicate],
    stdin: "null",
    signal: AbortSignal.any([signal, AbortSignal.timeout(MOST_MS)]),
  }).output();
  const [out, err] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (success) return JSON.parse(out);
  const failure = jsonOrUndefined(err.slice(err.search(/^\{/m)));
  throw new SwampError(
    "validation_failed",
    isFields(failure) ? String(failure.error) : "The query did not finish. Try it with swamp data query.",
  );
}

function results({ url, workspace }: Visit, { results, limited }: DataQuery, areRecords: boolean): Part {
  if (!results.length) {
    return section("Results", empty("Nothing matches. Only latest versions count, unless the predicate uses version."));
  }
  const keys = results.every(isFields) ? [...new Set(results.flatMap(Object.keys))].slice(0, MOST_COLUMNS) : [];
  const records = (some: unknown[]): Part => {
    // A report does not name its model, and a workflow or a deleted model has no page.
    const models = new Map(
      workspace.definitions.scan({ quiet: true }).found.map(({ definition: { id, name } }) => [id, name]),
    );
    return table(
      ["Name|fill", "Model", "Version|minor number", "Written|number"],
      (some as DataRecord[]).map(({ modelId, modelName, modelType, name, version, createdAt }) => [
        models.has(modelId) ? link(address(["models", modelId, "data", name], { version }), name) : name,
        models.get(modelId) ?? (modelName || modelType),
        `${version}`,
        when(createdAt),
      ]),
    );
  };
  const selected = (some: unknown[]): Part =>
    table(
      (keys.length ? keys : ["Value"]).map((key) => `${key}|half`),
      some.map((one) => keys.length && isFields(one) ? keys.map((key) => brief(one[key])) : [brief(one)]),
    );
  const total = limited ? `The first ${figure(MOST_MATCHES)} that were found` : count(results.length, "result");
  return section(
    "Results",
    paged(url, results.toReversed(), areRecords ? records : selected),
    h`<span>${total}</span>`,
  );
}

import assert from "node:assert/strict";
import { MemoryData } from "../../testing/memory_data.ts";
import { isDataName } from "../data/metadata.ts";
import { isReportMarkdown, readReport, reportDataName, storeReport } from "./storage.ts";

const OWNER = { type: "@acme/box", id: "id" };
const REPORT = { name: "@acme/disk", scope: "model" } as const;

Deno.test("any name and variant give a name that data may have", () => {
  assert.equal(reportDataName("@acme/ops/disk"), "report-acme-ops-disk");
  assert.equal(reportDataName("@acme/disk", "eu/west"), "report-acme-disk-eu--west");
  for (const odd of ["../up", "a\\b", "...", "\0"]) assert.ok(isDataName(reportDataName(odd, odd)), odd);
});

Deno.test("a result is two entries, of which a search finds one; a blank one is none", async () => {
  const store = new MemoryData();
  await storeReport(store, OWNER, REPORT, { markdown: " \n", json: {} });
  await storeReport(store, OWNER, { ...REPORT, variant: "json" }, { markdown: "# Disk", json: {} });
  const entries = store.names(OWNER).flatMap((name) => store.metadata(OWNER, name) ?? []);
  assert.deepEqual(entries.map((entry) => [entry.name, isReportMarkdown(entry)]), [
    ["report-acme-disk-json", true],
    ["report-acme-disk-json-json", false],
  ]);
  assert.deepEqual(entries[1].tags, {
    type: "report",
    reportName: "@acme/disk",
    reportScope: "model",
    varySuffix: "json",
  });
});

Deno.test("Markdown is read with its own JSON, after a run that stored only the first", async () => {
  const store = new MemoryData();
  for (const run of [1, 2, 3]) {
    await storeReport(store, OWNER, REPORT, { markdown: `Run ${run}`, json: { run } });
    if (run === 2) await store.remove(OWNER, "report-acme-disk-json", 2);
    await new Promise((resolve) => setTimeout(resolve, 3));
  }
  const read = (version: number) =>
    readReport(store, OWNER, store.metadata(OWNER, "report-acme-disk", version) ?? assert.fail());
  assert.deepEqual(await Promise.all([1, 2, 3].map(read)), [
    { markdown: "Run 1", json: { run: 1 } },
    { markdown: "Run 2", json: {} },
    { markdown: "Run 3", json: { run: 3 } },
  ]);
});

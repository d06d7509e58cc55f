import assert from "node:assert/strict";
import { candidates, flagsAllow, type ReportFlags } from "./selection.ts";

Deno.test("the candidates are the defaults and then the required, each once", () => {
  assert.deepEqual(candidates(["a", "b"], { require: ["c", "b"] }, "run"), [
    { name: "a", required: false },
    { name: "b", required: true },
    { name: "c", required: true },
  ]);
});

Deno.test("skip beats require", () => {
  assert.deepEqual(candidates(["a"], { require: ["b"], skip: ["a", "b"] }, "run"), []);
});

Deno.test("a report that is required for other methods does not run, even if the type lists it", () => {
  const choice = { require: [{ name: "a", methods: ["create"] }, { name: "a", methods: ["update"] }] };
  assert.deepEqual(candidates(["a"], choice, "sync"), []);
  assert.deepEqual(candidates(["a"], choice, "update"), [{ name: "a", required: true }]);
});

Deno.test("the skip flags come first, and each narrowing flag must be met", () => {
  const allows = (flags: ReportFlags) =>
    flagsAllow({ name: "a", description: "", scope: "method", labels: ["ops", "cost"] }, flags);
  for (const flags of [{}, { onlyNames: ["b", "a"] }, { onlyLabels: ["x", "cost"] }, { skip: { labels: ["x"] } }]) {
    assert.ok(allows(flags), JSON.stringify(flags));
  }
  const refusing: ReportFlags[] = [
    { skip: { all: true } },
    { skip: { names: ["a"] }, onlyNames: ["a"] },
    { skip: { labels: ["cost"] } },
    { onlyNames: ["b"], onlyLabels: ["ops"] },
    { onlyNames: ["a"], onlyLabels: ["x"] },
  ];
  for (const flags of refusing) assert.ok(!allows(flags), JSON.stringify(flags));
});

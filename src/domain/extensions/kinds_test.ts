import assert from "node:assert/strict";
import { z } from "zod";
import type { Fields } from "../common/values.ts";
import { judge, type KindName, KINDS, looksLikeEntry } from "./kinds.ts";

const execute = (): void => {};
const run = { description: "Run", arguments: z.object({}), execute };
const model = { type: "@Acme/Queue", version: "2026.03.01.2", methods: { run } };
const report = { name: "@acme/cost", description: "Cost", scope: "method", execute };
const provider = { type: "@acme/box", name: "Box", description: "A box" };

function problems(kind: KindName, module: Fields): string[] {
  const verdict = judge(KINDS[kind], module);
  return "problems" in verdict ? verdict.problems : [];
}

Deno.test("each kind's valid export is summarised under its key, whatever else it holds", () => {
  const cases: [KindName, string, Fields, string][] = [
    ["model", "model", model, "@acme/queue"],
    ["model", "extension", { type: "Command/Shell", methods: [{ run }] }, "command/shell"],
    ["vault", "vault", { ...provider, createProvider: execute }, "@acme/box"],
    ["driver", "driver", { ...provider, createDriver: execute }, "@acme/box"],
    ["datastore", "datastore", { ...provider, createProvider: execute }, "@acme/box"],
    ["report", "report", report, "@acme/cost"],
    ["skill", "skill", { name: "deploy", description: "Deploys" }, "deploy"],
  ];
  for (const [kind, name, value, key] of cases) {
    const verdict = judge(KINDS[kind], { [name]: { ...value, unknown: 1 } });
    assert.deepEqual("summary" in verdict && [verdict.summary?.export, verdict.summary?.key], [name, key]);
  }
});

Deno.test("a module without the export is no failure, and a model goes before an extension", () => {
  assert.deepEqual(judge(KINDS.vault, { model }), {});
  assert.deepEqual(problems("model", { extension: 7, model }), []);
});

Deno.test("every bad field is named by its path", () => {
  const upgrade = (toVersion: string): Fields => ({ toVersion, description: "", upgradeAttributes: execute });
  const cases: [KindName, Fields, string[]][] = [
    ["model", { model: { ...model, type: "one", version: "2026.02.30.1" } }, ["model.type", "model.version"]],
    ["model", { model: { ...model, methods: { run: { ...run, arguments: {} } } } }, ["model.methods.run.arguments"]],
    ["model", { model: { ...model, upgrades: [upgrade("2026.03.01.1"), upgrade("2026.03.01.1")] } }, [
      "model.upgrades[1].toVersion",
      "model.upgrades",
    ]],
    ["model", { extension: { type: "a/b", methods: [{ run }, { run }] } }, ["extension.methods"]],
    ["driver", { driver: { ...provider, createProvider: execute } }, ["driver.createDriver"]],
    ["report", { report: { ...report, name: "Cost", scope: "world" } }, ["report.name", "report.scope"]],
    ["skill", { skill: null }, ["skill"]],
  ];
  for (const [kind, module, paths] of cases) {
    assert.deepEqual(problems(kind, module).map((problem) => problem.split(": ")[0]), paths);
  }
});

Deno.test("only a text that declares the export is an entry file", () => {
  const texts = ["export const model = {", "export  const\nextension: T =", "export const models =", "const model ="];
  assert.deepEqual(texts.map((text) => looksLikeEntry(KINDS.model, text)), [true, true, false, false]);
});

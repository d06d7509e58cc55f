// One suite of behaviours, run on the test kit's contexts and on those of a real run in a repository on disk.
import assert from "node:assert/strict";
import { openHost, openWorkspace, runMethod } from "../mod.ts";
import { loadCel } from "../src/domain/expressions/load_cel.ts";
import { Catalog } from "../src/domain/extensions/catalog.ts";
import type { Report } from "../src/domain/reports/report.ts";
import {
  createModelTestContext,
  createReportTestContext,
  type MethodContext,
  type MethodReportContext,
} from "../src/testing/mod.ts";
import { definition } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

type Behaviour = (context: MethodContext) => unknown;

const KEPT = { lifetime: "infinite", garbageCollection: 10 };

/** Runs the behaviour as the method of a model that is set up like the kit's, and then the report. */
async function runForReal(
  execute: Behaviour,
  report: Report<MethodReportContext>["execute"] = () => ({ markdown: "", json: {} }),
) {
  using box = new Sandbox(definition("test/model", "test-instance", "globalArguments: { region: eu }"));
  const workspace = openWorkspace(openHost(), box.repo);
  const code = {
    type: "test/model",
    version: "2026.01.01.1",
    resources: { state: { schema: {}, ...KEPT }, other: { schema: {}, ...KEPT } },
    files: { log: { contentType: "application/octet-stream", ...KEPT } },
    methods: {
      run: { description: "", arguments: {}, execute: (_args: never, context: MethodContext) => execute(context) },
    },
  };
  const catalog = new Catalog(undefined, [code], workspace.observer, box.repo);
  catalog.report = (name) => Promise.resolve({ name, description: "", scope: "method", labels: [], execute: report });
  await loadCel();
  const { reports = {} } = await runMethod({ ...workspace, catalog }, { model: "test-instance", method: "run" });
  for (const result of Object.values(reports)) assert.ok(result.success, JSON.stringify(result));
}

async function textOf({ dataRepository, modelType, modelId }: MethodContext, name: string): Promise<string | null> {
  const bytes = await dataRepository.getContent(modelType, modelId, name);
  return bytes && new TextDecoder().decode(bytes);
}

const BEHAVIOURS: Record<string, Behaviour> = {
  "it says what is running"({ definition, modelId, modelType, methodName, globalArgs, unresolvedMethodArgs, signal }) {
    assert.deepEqual(definition, { id: modelId, name: "test-instance", version: 1, tags: {} });
    assert.deepEqual([`${modelType}`, modelType.equals("Test::Model"), methodName], ["test/model", true, "run"]);
    assert.deepEqual([globalArgs, unresolvedMethodArgs, signal.aborted], [{ region: "eu" }, { region: "eu" }, false]);
  },
  async "a handle describes the version"({ writeResource, modelId }) {
    const { dataId, ...handle } = await writeResource("state", "main", { n: 1 }, { lifetime: "7d", tags: { a: "b" } });
    const tags = {
      type: "resource",
      a: "b",
      specName: "state",
      modelName: "test-instance",
      initiatedBy: handle.tags.initiatedBy,
    };
    const ownerDefinition = { ownerType: "model-method", ownerRef: modelId };
    assert.match(dataId, /^[0-9a-f-]{36}$/);
    assert.deepEqual(handle, {
      ...{ name: "main", specName: "state", kind: "resource", version: 1, size: 7, tags, attributes: { n: 1 } },
      metadata: { ...KEPT, contentType: "application/json", lifetime: "7d", streaming: false, tags, ownerDefinition },
    });
  },
  async "versions belong to the name, in the order of the calls"({ writeResource, readResource }) {
    const handles = await Promise.all(["state", "other", "state"].map((spec, n) => writeResource(spec, "main", { n })));
    assert.deepEqual(handles.map(({ version }) => version), [1, 2, 3]);
    const read = await Promise.all([undefined, 2, 4].map((version) => readResource("main", version)));
    assert.deepEqual(read, [{ n: 2 }, { n: 1 }, null]);
    await assert.rejects(readResource("state", "main" as never), /version number/);
  },
  async "what is read is a copy that went through JSON"({ writeResource, readResource }) {
    const data = { when: new Date(0), none: undefined, list: [1] };
    await writeResource("state", "main", data);
    data.list.push(2);
    Object.assign(await readResource("main") ?? {}, { list: [] });
    assert.deepEqual(await readResource("main"), { when: "1970-01-01T00:00:00.000Z", list: [1] });
  },
  async "bad names are refused"({ writeResource, createFileWriter }) {
    for (const name of [" ", "Latest", "a/b", ".."]) {
      await assert.rejects(writeResource("state", name, {}), /Invalid data name/);
      assert.throws(() => createFileWriter("log", name), /Invalid data name/);
    }
  },
  async "deleting removes one version, or all"(
    { writeResource, readResource, deleteResource, dataRepository, ...own },
  ) {
    for (const n of [1, 2, 3]) await writeResource("state", "main", { n });
    await dataRepository.delete(own.modelType, own.modelId, "main", 3);
    assert.deepEqual(await dataRepository.listVersions(own.modelType, own.modelId, "main"), [1, 2]);
    assert.deepEqual(await readResource("main"), { n: 2 });
    await Promise.all(["main", "missing"].map(deleteResource));
    assert.equal(await readResource("main"), null);
    assert.equal((await writeResource("state", "main", {})).version, 1);
  },
  async "a file is seen only once it is finished, and its writer is then spent"(context) {
    const writer = context.createFileWriter("log", "out");
    await assert.rejects(writer.finalize(), /nothing was written/);
    await writer.writeLine("one");
    assert.equal(await textOf(context, "out"), null);
    const { kind, size, dataId } = await writer.finalize();
    assert.deepEqual([kind, size, dataId, await textOf(context, "out")], ["file", 4, writer.dataId, "one\n"]);
    await assert.rejects(writer.writeText("more"), /has finished/);
    await assert.rejects(context.readResource("out"), /not a JSON object/);
  },
  async "a file may come from a stream, or be written at its path"(context) {
    const lines: string[] = [];
    const stream = ReadableStream.from(["a\nb", "c"]).pipeThrough(new TextEncoderStream());
    await context.createFileWriter("log", "streamed").writeStream(stream, { onLine: (line) => lines.push(line) });
    const writer = context.createFileWriter("log", "direct");
    await Deno.writeTextFile(await writer.getFilePath(), "direct");
    await writer.finalize();
    assert.deepEqual([lines, await textOf(context, "streamed"), await textOf(context, "direct")], [
      ["a", "bc"],
      "a\nbc",
      "direct",
    ]);
  },
  async "the repositories and queries see the run's writes"(context) {
    await context.writeResource("state", "b", { n: 2 });
    await context.writeResource("other", "a", { n: 1 });
    const found = await context.dataRepository.findAllForModel("test/model", "test-instance");
    assert.deepEqual(found.map(({ name, type, createdAt }) => [name, type, createdAt instanceof Date]), [
      ["a", "resource", true],
      ["b", "resource", true],
    ]);
    assert.deepEqual(await context.queryData('specName == "state"', "attributes.n"), [2]);
    assert.equal(
      (await context.definitionRepository.findByNameGlobal("test-instance"))?.definition.id,
      context.modelId,
    );
  },
  async "a known secret is stored masked"(context) {
    context.redactor.addSecret("hunter2");
    await context.writeResource("state", "main", { note: "it is hunter2" });
    assert.equal(await textOf(context, "main"), '{"note":"it is ***"}');
  },
  async "what is not there is reported as in a run"({ runModel, readModelData, vaultService }) {
    assert.deepEqual([(await runModel({ definition: "nobody", method: "run" })).ok, await readModelData("nobody")], [
      false,
      [],
    ]);
    await assert.rejects(vaultService.get("nowhere", "key"), /nowhere/);
  },
  "CEL mixes numbers, and the logger takes anything"({ createCelEnvironment, logger }) {
    assert.equal(createCelEnvironment().evaluate("n + 1", { n: 0.5 }), 1.5);
    logger.with({ a: 1 }).getChild("child").info`tagged ${1n}`;
    logger.warn('{"unbalanced": {', () => assert.fail("the logger must contain this"));
  },
};

for (const [name, behaviour] of Object.entries(BEHAVIOURS)) {
  Deno.test(name, async (t) => {
    const { context } = createModelTestContext<Record<string, unknown>>({ globalArgs: { region: "eu" } });
    await t.step("in the kit", async () => void await behaviour(context));
    await t.step("in a run", () => runForReal(behaviour));
  });
}

Deno.test("the kit's contexts have the members of the real ones", async () => {
  const members = (context: { logger: object }) => [Object.keys(context).sort(), Object.keys(context.logger).sort()];
  const seen: unknown[] = [];
  await runForReal((context) => void seen.push(members(context)), (context) => {
    seen.push(members(context));
    return { markdown: "", json: {} };
  });
  const { context } = createReportTestContext({ scope: "method", errorMessage: "", swampSha: "" });
  assert.deepEqual(seen, [members(createModelTestContext().context), members(context)]);
});

// What the contexts add to those of a run, which integration/kit_contract_test.ts compares them with.
import assert from "node:assert/strict";
import { z } from "zod";
import {
  createDriverTestContext,
  createModelTestContext,
  createReportTestContext,
  createVaultTestContext,
  defineModel,
} from "./mod.ts";

Deno.test({ name: "a model's test needs no permission, and sees what was written", permissions: "none" }, async () => {
  const model = defineModel({
    type: "@acme/counter",
    version: "2026.01.01.1",
    globalArguments: z.object({ step: z.number() }),
    methods: {
      add: {
        description: "Adds",
        arguments: z.object({ times: z.number() }),
        async execute(args, { globalArgs, readResource, writeResource, createFileWriter, deleteResource }) {
          // @ts-expect-error: the arguments are typed by their schema
          void args.typo;
          const total = Number((await readResource("count"))?.total) + args.times * globalArgs.step;
          await writeResource("undeclared", "count", { total });
          const log = createFileWriter("constructor", "log");
          await Promise.all([log.writeLine("added"), log.finalize()]);
          await deleteResource("log");
        },
      },
    },
  });
  const kit = createModelTestContext({ globalArgs: { step: 5 }, storedResources: { count: { total: 1 } } });
  await model.methods.add.execute({ times: 2 }, kit.context);
  const [[{ specName, data, handle }], [file]] = [kit.getWrittenResources(), kit.getWrittenFiles()];
  assert.deepEqual([specName, data, handle.version], ["undeclared", { total: 11 }, 2]);
  assert.deepEqual([file.name, new TextDecoder().decode(file.content)], ["log", "added\n"]);
  assert.deepEqual(await kit.context.readModelData("test-instance"), []);
});

Deno.test("logs keep their templates, and events are recorded and passed on", () => {
  const passed: unknown[] = [];
  const { context, getLogs, getLogsByLevel, getEvents } = createModelTestContext({ onEvent: (e) => passed.push(e) });
  context.logger.warn("Made {n}", { n: 2 });
  context.logger.getChild("inner").debug`Made ${3}`;
  context.onEvent({ type: "output", line: "hi" });
  assert.deepEqual(getLogsByLevel("warning"), [{ level: "warning", message: "Made {n}", args: [{ n: 2 }] }]);
  assert.deepEqual(getLogsByLevel("warn"), getLogsByLevel("warning"));
  assert.deepEqual(getLogs()[1], { level: "debug", message: "Made 3", args: [3] });
  assert.deepEqual([getEvents(), passed], [[{ type: "output", line: "hi" }], getEvents()]);
});

Deno.test("a vault reference in a stored resource is read from the given vaults", async () => {
  const { vault } = createVaultTestContext({ secrets: { token: "s3cret" } });
  const storedResources = { login: { token: "${{ vault.get('safe', 'token') }}" } };
  const { context } = createModelTestContext({ storedResources, vaults: { safe: vault } });
  assert.deepEqual(await context.readResource("login"), { token: "s3cret" });
});

Deno.test("a report finds the given data and definitions, by any spelling of the type", async () => {
  const owner = { modelType: "@Acme/Box", modelId: "id-1" };
  const { context } = createReportTestContext({
    scope: "workflow",
    workflowName: "ship",
    definitions: [{ modelType: "@acme/box", definition: { id: "id-1", name: "web" } }],
    dataArtifacts: [
      { ...owner, data: { name: "main", version: 4 }, content: "new" },
      { ...owner, data: { name: "main", version: 2 }, content: "old" },
      { ...owner, data: { name: "empty", tags: { specName: "state" } } },
    ],
  });
  const { getContent, findAllGlobal } = context.dataRepository;
  assert.deepEqual(await getContent("@acme/box", "web", "main"), new TextEncoder().encode("new"));
  assert.equal(await getContent("@acme/box", "id-1", "empty"), null);
  assert.deepEqual((await findAllGlobal()).map(({ data }) => [data.name, data.version]), [["empty", 1], ["main", 4]]);
  assert.equal((await context.definitionRepository.findByName("@acme/box", "web"))?.id, "id-1");
  assert.deepEqual([context.workflowName, context.workflowStatus], ["ship", "succeeded"]);
});

Deno.test("a driver's request has one id for its model, and its log lines are recorded", () => {
  const { request, callbacks, getLogs } = createDriverTestContext({ modelId: "id-1", definitionMeta: { name: "web" } });
  callbacks.onLog("started");
  assert.deepEqual(request.definitionMeta, { id: "id-1", name: "web", version: 1, tags: {} });
  assert.deepEqual([request.protocolVersion, request.modelId, getLogs()], [1, "id-1", ["started"]]);
});

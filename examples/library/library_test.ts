// One model, tested twice: in memory with the test kit, and in a real repository through the library.
import assert from "node:assert/strict";
import { getData, initRepository, openHost, openWorkspace, runMethod } from "@swamp/swamp";
import { createModelTestContext } from "@swamp/swamp/testing";
import { model } from "./counter.ts";

Deno.test("the test kit runs a method in memory", async () => {
  const { context, getWrittenResources } = createModelTestContext();
  await model.methods.add.execute({ amount: 2 }, context);
  assert.deepEqual(getWrittenResources()[0].data, { sum: 2 });
});

Deno.test("the library runs it in a repository, which keeps its data", async () => {
  const [host, path] = [openHost(), Deno.makeTempDirSync()];
  try {
    await initRepository(host, { path, tools: ["none"] });
    Deno.mkdirSync(`${path}/extensions/models`, { recursive: true });
    Deno.copyFileSync(new URL("counter.ts", import.meta.url), `${path}/extensions/models/counter.ts`);
    const workspace = openWorkspace(host, path);
    for (const amount of [2, 3]) {
      await runMethod(workspace, { model: { type: model.type, name: "clicks" }, method: "add", inputs: { amount } });
    }
    const { version, content } = await getData(workspace, { model: "clicks", name: "total" });
    assert.deepEqual([version, content], [2, { sum: 5 }]);
    await workspace.close();
  } finally {
    Deno.removeSync(path, { recursive: true });
  }
});

import assert from "node:assert/strict";
import { encodeText } from "../../domain/common/text.ts";
import { Redactor } from "../../domain/vaults/redactor.ts";
import { SafeWriter } from "../files/safe_writer.ts";
import { siteAt } from "./deno_child.ts";
import { LocalJobRunner } from "./job_runner.ts";

const job = {
  driver: "elsewhere",
  request: {
    methodName: "run",
    methodArgs: {},
    globalArgs: {},
    modelType: "@test/far",
    modelId: "id",
    definitionMeta: { id: "id", name: "far", version: 1, tags: {} },
  },
  bundle: encodeText(`export const model = { type: "@test/far", methods: { run: { async execute(args, context) {
    console.log(Deno.readTextFileSync(context.extensionFile("docs/note")));
    const { runs } = await context.readResource("main");
    await context.writeResource("state", "main", { runs: runs + 1, here: Deno.readTextFileSync("here") });
  } } } };`),
  files: [{ path: "docs/note", content: encodeText("shipped"), executable: false }],
  data: [{ name: "main", version: 3, content: encodeText('{"runs": 3}') }],
  secrets: {},
};

Deno.test("a job runs where there is no repository, trusted or in a sandbox", async () => {
  const root = Deno.makeTempDirSync();
  try {
    Deno.writeTextFileSync(`${root}/here`, "yes");
    const runner = new LocalJobRunner(siteAt(root, new SafeWriter(root)), new Redactor());
    const said = [];
    const run = (place, what = job) =>
      runner.run(what, place, new AbortController().signal, (_, line) => said.push(line));
    for (const place of [{ driver: "raw" }, { driver: "sandbox", config: { read: ["here"] } }]) {
      const [{ content }] = await run(place);
      assert.deepEqual(JSON.parse(new TextDecoder().decode(content)), { runs: 4, here: "yes" });
    }
    assert.deepEqual(said, ["shipped", "shipped"]);
    await assert.rejects(run({ driver: "sandbox", config: {} }), /denied read access to "here"/);
    const astray = { ...job, files: [{ ...job.files[0], path: "../note" }] };
    await assert.rejects(run({ driver: "raw" }, astray), /outside its folder/);
  } finally {
    Deno.removeSync(root, { recursive: true });
  }
});

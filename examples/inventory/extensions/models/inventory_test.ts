import assert from "node:assert/strict";
import { createModelTestContext, createReportTestContext, withMockedCommand } from "@swamp/swamp/testing";
import { report } from "../reports/changes.ts";
import { model } from "./inventory.ts";

const NOT_A_REPOSITORY = { stdout: "", stderr: "fatal: not a git repository", code: 128 };

function folderWith(files: Record<string, string>) {
  const path = Deno.makeTempDirSync();
  for (const [name, text] of Object.entries(files)) Deno.writeTextFileSync(`${path}/${name}`, text);
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

Deno.test("a second scan says what was added, changed and removed", async () => {
  using folder = folderWith({ "same.md": "same", "edited.md": "one", "gone.txt": "" });
  const { context } = createModelTestContext({ globalArgs: { path: folder.path } });
  const scan = () => withMockedCommand([NOT_A_REPOSITORY], () => model.methods.scan.execute({ largest: 1 }, context));

  await scan();
  assert.deepEqual(await context.readResource("summary"), {
    source: "folder",
    files: 3,
    bytes: 7,
    byExtension: { ".md": 2, ".txt": 1 },
    largest: ["same.md"],
  });

  Deno.writeTextFileSync(`${folder.path}/edited.md`, "two");
  Deno.renameSync(`${folder.path}/gone.txt`, `${folder.path}/new.txt`);
  await scan();
  const summary = await context.readResource("summary");
  assert.deepEqual(summary?.changes, { added: ["new.txt"], changed: ["edited.md"], removed: ["gone.txt"] });
});

Deno.test("in a git repository, only the files that git lists and that exist count", async () => {
  using folder = folderWith({ "kept.ts": "", "ignored.log": "" });
  const { context, getWrittenResources } = createModelTestContext({ globalArgs: { path: folder.path } });
  const { calls } = await withMockedCommand(
    [{ stdout: "kept.ts\0deleted.ts\0", code: 0 }],
    () => model.methods.scan.execute({ largest: 0 }, context),
  );
  const [summary, files] = getWrittenResources();
  assert.deepEqual([calls[0].command, summary.data.source, Object.keys(files.data)], ["git", "git", ["kept.ts"]]);
});

Deno.test("the check passes only for a folder", () => {
  using folder = folderWith({ "file.txt": "" });
  const passes = (path: string) =>
    model.checks["folder-exists"].execute(
      createModelTestContext({ repoDir: folder.path, globalArgs: { path } }).context,
    )
      .pass;
  assert.deepEqual([".", "file.txt", "missing"].map(passes), [true, false, false]);
});

Deno.test("the report lists the changes", async () => {
  const owner = { modelType: model.type, modelId: "one" };
  const content = JSON.stringify({ files: 2, changes: { added: ["a.md"], changed: [], removed: ["b.md"] } });
  const dataArtifacts = [{ ...owner, data: { name: "summary" }, content }];
  const { markdown } = await report.execute(
    createReportTestContext({ scope: "model", ...owner, dataArtifacts }).context,
  );
  assert.equal(markdown, "# test-instance: 2 files\n\n- added `a.md`\n- removed `b.md`\n");
});

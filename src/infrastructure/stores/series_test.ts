// A long series of new entries is written another way than a single one, and must not show it.
import assert from "node:assert/strict";
import { Disk, entry, MODEL, refusal } from "../../../integration/support/unit.ts";
import { encodeText } from "../../domain/common/text.ts";
import { sleep } from "../../domain/common/timers.ts";

const HOME = `.swamp/data/${MODEL.type}/${MODEL.id}`;
const put = (disk: Disk, name: string, text = "{}", more = {}) =>
  disk.data.write(MODEL, entry(name, more), encodeText(text));
const listed = (disk: Disk) => Array.from(Deno.readDirSync(disk.path(".swamp")), ({ name }) => name);

async function inSeries(count: number) {
  const disk = new Disk();
  for (let n = 0; n < count; n++) await put(disk, `item-${n}`, String(n));
  return disk;
}

Deno.test("each entry of a long series is whole when its write ends, and a flush leaves nothing else", async () => {
  using disk = await inSeries(520);
  // Time for the second thread to start.
  await sleep(500);
  for (const [index, text] of ["", "é", "x".repeat(4095), "x".repeat(4096), ...Array(70).fill("1")].entries()) {
    const name = `é ${index}`;
    const stored = await put(disk, name, text);
    assert.deepEqual(disk.files(`${HOME}/${name}`).map((path) => path.slice(HOME.length + name.length + 2)), [
      "1/metadata.yaml",
      "1/raw",
      "latest",
    ]);
    assert.deepEqual([disk.data.metadata(MODEL, name), disk.read(`${HOME}/${name}/1/raw`)], [stored, text]);
  }
  const modes = (name: string) =>
    ["", "1", "1/raw", "latest"].map((part) => Deno.statSync(disk.path(`${HOME}/${name}/${part}`)).mode);
  assert.deepEqual([modes("item-100"), modes("é 5")], [modes("item-0"), modes("item-0")]);
  await disk.writer.flush();
  assert.deepEqual(listed(disk), ["data"]);
  assert.deepEqual(await disk.data.check(undefined, false), { versionsChecked: 594, problems: [], repaired: [] });
});

Deno.test("in a series, an entry that exists gets its next version and keeps its owner, and a link leads nowhere", async () => {
  using disk = await inSeries(25);
  let next = 0;
  const resume = async () => {
    for (let n = 0; n < 25; n++) await put(disk, `more-${next++}`);
  };
  assert.equal((await put(disk, "item-3")).version, 2);
  assert.equal(disk.read(`${HOME}/item-3/1/raw`), "3");
  await resume();
  const stranger = { ownerDefinition: { ownerType: "manual", ownerRef: "other" } };
  await assert.rejects(put(disk, "item-4", "{}", stranger), refusal("validation_failed", "another owner"));
  await resume();
  Deno.mkdirSync(disk.path("../outside"));
  disk.link(`${HOME}/link`, disk.path("../outside"));
  await assert.rejects(put(disk, "link"), refusal("unsafe_path"));
  assert.deepEqual([[...Deno.readDirSync(disk.path("../outside"))], listed(disk)], [[], ["data"]]);
});

Deno.test("a repair clears the folder that a killed series left, once it is old", async () => {
  using disk = await inSeries(1);
  const stage = `.swamp/.swamp-${crypto.randomUUID()}.tmp`;
  disk.write({ [`${stage}/1/raw`]: "" });
  assert.deepEqual((await disk.data.check(undefined, true)).repaired, []);
  Deno.utimeSync(disk.path(stage), 1, 1);
  assert.deepEqual((await disk.data.check(undefined, true)).repaired.map(({ path }) => path), [disk.path(stage)]);
  assert.deepEqual(listed(disk), ["data"]);
});

Deno.test("in a series, a version follows the highest number, and changes no other name of latest", async () => {
  using disk = await inSeries(25);
  const versions = async (name: string, count: number) => {
    for (let n = 1; n < count; n++) await put(disk, name);
    return (await put(disk, name, "last")).version;
  };
  assert.equal(await versions("item-0", 100), 101);
  assert.deepEqual([disk.read(`${HOME}/item-0/latest`), disk.read(`${HOME}/item-0/101/raw`)], ["101", "last"]);
  assert.equal(disk.files(`${HOME}/item-0`).length, 2 * 101 + 1);

  disk.write({ [`${HOME}/item-1/5/raw`]: "unfinished", "../outside": "1" });
  Deno.linkSync(disk.path(`${HOME}/item-2/latest`), disk.path("backup"));
  Deno.removeSync(disk.path(`${HOME}/item-3/latest`));
  disk.link(`${HOME}/item-3/latest`, disk.path("../outside"));
  assert.deepEqual([await versions("item-1", 1), await versions("item-2", 1), await versions("item-3", 1)], [6, 2, 2]);
  assert.deepEqual([disk.read("backup"), disk.read("../outside")], ["1", "1"]);

  // In a long history nothing is listed, so a writer that began later is found only afterwards.
  await put(disk, "item-0");
  await put(disk, "item-0", "newer");
  Deno.removeSync(disk.path(`${HOME}/item-0/102`), { recursive: true });
  disk.write({ [`${HOME}/item-0/latest`]: "101" });
  assert.deepEqual([await versions("item-0", 1), disk.read(`${HOME}/item-0/latest`)], [102, "103"]);
  assert.deepEqual((await disk.data.check(undefined, false)).problems, []);
});

Deno.test("in a series, a latest with a byte order mark is replaced whole", async () => {
  using disk = await inSeries(25);
  disk.write({ [`${HOME}/item-1/latest`]: "\ufeff1" });
  await put(disk, "item-1");
  assert.deepEqual([...Deno.readFileSync(disk.path(`${HOME}/item-1/latest`))], [...encodeText("2")]);
});

Deno.test(
  "in a series, a new entry inherits from its model's folder",
  { ignore: Deno.build.os !== "linux" },
  async () => {
    using disk = await inSeries(25);
    await disk.writer.flush();
    Deno.chmodSync(disk.path(HOME), 0o2755);
    await put(disk, "shared");
    assert.equal(Deno.statSync(disk.path(`${HOME}/shared/1`)).mode & 0o2000, 0o2000);
  },
);

Deno.test("a series may span new models and a flush midway, and its last flush leaves nothing else", async () => {
  using disk = new Disk();
  const models = Array.from({ length: 150 }, () => ({ ...MODEL, id: crypto.randomUUID() }));
  for (const [index, model] of models.entries()) {
    // As a lock does, this makes the model's folder.
    assert.ok(disk.writer.create(disk.path(`.swamp/data/${model.type}/${model.id}/.lock`), "", { cache: true }));
    for (const name of "abcd") await disk.data.write(model, entry(name), encodeText(`${index}`));
    if (index === 135) await Promise.all([disk.writer.flush({ midway: true }), sleep(300)]);
  }
  assert.equal(disk.read(`.swamp/data/${MODEL.type}/${models[149].id}/d/1/raw`), "149");
  await disk.writer.flush();
  assert.deepEqual(listed(disk), ["data"]);
  assert.deepEqual(await disk.data.check(undefined, false), { versionsChecked: 600, problems: [], repaired: [] });
});

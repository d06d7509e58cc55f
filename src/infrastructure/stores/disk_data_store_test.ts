import assert from "node:assert/strict";
import { parse as parseElsewhere } from "yaml";
import { startScript } from "../../../integration/support/script.ts";
import { Disk, entry, MODEL, OTHER_MODEL, refusal } from "../../../integration/support/unit.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { encodeText } from "../../domain/common/text.ts";

const HOME = `.swamp/data/${MODEL.type}/${MODEL.id}`;
const put = (disk: Disk, more = {}) => disk.data.write(MODEL, entry("a", more), encodeText("{}"));
const latest = (disk: Disk) => disk.data.metadata(MODEL, "a")?.version;

async function withVersions(amount: number) {
  const disk = new Disk();
  for (let n = 0; n < amount; n++) await put(disk);
  return disk;
}

Deno.test("a version is two files and a pointer, which a reader of YAML 1.1 takes the same way", async () => {
  using disk = new Disk();
  const stored = await put(disk, { tags: { type: "resource", n: "1", flag: "no" } });
  assert.deepEqual(disk.files(".swamp"), ["1/metadata.yaml", "1/raw", "latest"].map((file) => `${HOME}/a/${file}`));
  assert.deepEqual([disk.read(`${HOME}/a/latest`), disk.read(`${HOME}/a/1/raw`)], ["1", "{}"]);
  assert.deepEqual(parseElsewhere(disk.read(`${HOME}/a/1/metadata.yaml`), { version: "1.1" }), stored);
});

Deno.test("latest is a text file, else a symlink, else the highest version", async () => {
  using disk = await withVersions(3);
  const file = `${HOME}/a/latest`;
  for (const [text, version] of [[" 2\r\n", 2], ["\ufeff1", 1], ["", 3], ["junk", 3], ["9", 3]] as const) {
    disk.write({ [file]: text });
    assert.equal(latest(disk), version, text);
  }
  for (const target of ["2", "2/"]) {
    Deno.removeSync(disk.path(file));
    assert.equal(latest(disk), 3);
    disk.link(file, target);
    assert.equal(latest(disk), 2);
  }
  await put(disk);
  assert.deepEqual([Deno.lstatSync(disk.path(file)).isFile, disk.read(file)], [true, "4"]);
});

Deno.test("stray files and unfinished versions are passed over, and their numbers not used again", async () => {
  using disk = await withVersions(1);
  disk.write({ [`${HOME}/a/5/raw`]: "torn", [`${HOME}/a/.DS_Store`]: "", [`${HOME}/a/6`]: "", [`${HOME}/note`]: "" });
  await disk.data.write(OTHER_MODEL, entry("7"), encodeText(""));
  assert.deepEqual([disk.data.versions(MODEL, "a"), disk.data.names(MODEL)], [[1], ["a"]]);
  assert.deepEqual(disk.data.models(), [MODEL, OTHER_MODEL]);
  assert.deepEqual([(await put(disk)).version, disk.warnings], [7, []]);
});

Deno.test("a damaged version is skipped with one warning, and the one before it is the latest", async () => {
  const damage = [["metadata.yaml", "a: ["], ["metadata.yaml", ""], ["metadata.yaml", "id: x"], ["raw", ""]];
  for (const [file, text] of damage) {
    using disk = await withVersions(2);
    disk.write({ [`${HOME}/a/2/${file}`]: text });
    assert.deepEqual([latest(disk), disk.data.metadata(MODEL, "a", 2), disk.warnings.length], [1, undefined, 1]);
    assert.ok(disk.warnings[0].includes(`${HOME}/a/2/${file}`));
    assert.equal((await put(disk)).version, 3);
  }
});

Deno.test("content that is missing is named, and does not pass for empty", async () => {
  using disk = await withVersions(1);
  Deno.removeSync(disk.path(`${HOME}/a/1/raw`));
  assert.equal(await disk.data.content(MODEL, "a", 1), undefined);
  assert.deepEqual(disk.warnings, [`The content ${disk.path(`${HOME}/a/1/raw`)} is missing`]);
});

Deno.test("a latest with no version left is a problem, and a repair removes it alone", async () => {
  using disk = await withVersions(1);
  Deno.removeSync(disk.path(`${HOME}/a/1/metadata.yaml`));
  const { problems } = await disk.data.check(undefined, false);
  assert.deepEqual(problems.map(({ path }) => path), [disk.path(`${HOME}/a/latest`)]);
  assert.deepEqual((await disk.data.check(undefined, true)).repaired, problems);
  assert.deepEqual(disk.files(HOME), [`${HOME}/a/1/raw`]);
});

Deno.test("a removal moves latest to the highest version left, and takes the entry with the last", async () => {
  using disk = await withVersions(2);
  await disk.data.remove(MODEL, "a", 2);
  assert.equal(disk.read(`${HOME}/a/latest`), "1");
  await disk.data.remove(MODEL, "a", 1);
  assert.ok(!disk.exists(`${HOME}/a`));
});

Deno.test("every change drops the other program's index", async () => {
  using disk = new Disk();
  const index = ["", "-wal", "-shm"].map((suffix) => `.swamp/data/_catalog.db${suffix}`);
  for (const change of [() => put(disk), () => disk.data.remove(MODEL, "a")]) {
    disk.write(Object.fromEntries(index.map((file) => [file, ""])));
    await change();
    assert.deepEqual(index.filter((file) => disk.exists(file)), []);
  }
});

Deno.test("nothing is written outside the store", async () => {
  using disk = new Disk();
  disk.link(HOME, disk.home);
  await assert.rejects(put(disk), refusal("unsafe_path", disk.home));
  await assert.rejects(disk.data.write({ type: "..", id: "x" }, entry("a"), encodeText("")), refusal("unsafe_path"));
  assert.deepEqual([...Deno.readDirSync(disk.home)], []);
});

Deno.test("a draft too large to hash at once gets the same checksum", async () => {
  using disk = new Disk();
  const content = new Uint8Array(17 * 1024 * 1024).fill(7);
  const draft = await disk.data.draft(MODEL, entry("a"));
  draft.append(content);
  assert.equal((await draft.commit()).checksum, await sha256(content));
});

Deno.test("a draft whose file was moved away fails with a message, and can be discarded", async () => {
  using disk = new Disk();
  const draft = await disk.data.draft(MODEL, entry("a"));
  Deno.removeSync(draft.path);
  await assert.rejects(draft.commit(), refusal("io_error", draft.path));
  draft.discard();
  assert.deepEqual(disk.data.names(MODEL), []);
});

Deno.test("processes that write one entry never share a number", async () => {
  using disk = new Disk();
  const code = `Deno.mkdirSync("ready/" + Deno.pid, { recursive: true });
    while ([...Deno.readDirSync("ready")].length < 3) await new Promise((resolve) => setTimeout(resolve, 2));
    for (let n = 0; n < 20; n++) {
      const content = new TextEncoder().encode(Deno.pid + " " + n);
      await workspace.data.write(${JSON.stringify(MODEL)}, ${JSON.stringify(entry("a"))}, content);
    }`;
  for (const { stderr, code: exit } of await Promise.all([1, 2, 3].map(() => startScript(disk, code).done))) {
    assert.equal(exit, 0, stderr);
  }
  const contents = disk.data.versions(MODEL, "a").map((version) => disk.read(`${HOME}/a/${version}/raw`));
  assert.deepEqual([new Set(contents).size, latest(disk)], [60, 60]);
});

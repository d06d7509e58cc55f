import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { Disk, entry, holds, MODEL, OTHER_MODEL } from "../../../integration/support/unit.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { canonicalJson, memoize } from "../../domain/common/values.ts";
import { encodeText } from "../../domain/common/text.ts";
import { sleep } from "../../domain/common/timers.ts";
import { recordOf, textOf } from "../../domain/data/records.ts";
import { plainScan } from "../../domain/data/scan.ts";
import { loadCel } from "../../domain/expressions/load_cel.ts";
import { queryData } from "../../domain/expressions/query.ts";
import { DataIndex } from "./data_index.ts";

const INDEX = ".swamp/data-index.v1.db";
/** Only after this does the index trust what it saw, and so only then can it be wrong. */
const settle = () => sleep(Deno.build.os === "linux" ? 70 : 2600);
const put = (disk, name, value, more = {}, model = MODEL) =>
  disk.data.write(model, entry(name, more), encodeText(JSON.stringify(value)));
const sorted = (values) => values.map(canonicalJson).sort();

const CHANGE = fc.record({
  action: fc.constantFrom(
    ...["write", "write", "write", "step", "text", "long", "rename", "remove version", "remove entry"],
    ...["edit content", "edit tag", "damage", "mend", "point back", "remove folder", "remove index"],
  ),
  model: fc.constantFrom(MODEL, MODEL, OTHER_MODEL),
  name: fc.constantFrom("a", "a", "7"),
  n: fc.integer({ min: 1, max: 3 }),
});

/** The first half is done by the store; the second as another program would, in place and keeping size and time. */
async function apply(disk, { action, model, name, n }) {
  const folder = disk.data.folder(model, name, disk.data.versions(model, name).at(-1));
  const edit = (file, change) => {
    if (!disk.exists(file)) return;
    const { mtime } = Deno.statSync(file);
    disk.write({ [file]: change(disk.read(file)) });
    Deno.utimeSync(file, mtime, mtime);
  };
  const write = (more = {}, value = { n }) =>
    put(disk, name, value, { tags: { type: "resource", k: "k1" }, ...more }, model);
  await ({
    "write": write,
    "step": () => write({ ownerDefinition: { ...entry("").ownerDefinition, stepName: `s${n}` } }),
    "text": () => write({ contentType: "text/plain" }),
    "long": () => write({}, { n, padding: "x".repeat(9000) }),
    "rename": () => write({ renamedTo: "elsewhere" }),
    "remove version": () => disk.data.remove(model, name, n),
    "remove entry": () => disk.data.remove(model, name),
    "edit content": () => edit(`${folder}/raw`, (text) => text.replace(/\d/, n)),
    "edit tag": () => edit(`${folder}/metadata.yaml`, (text) => text.replace(/k: k\d/, `k: k${n}`)),
    "damage": () => edit(`${folder}/metadata.yaml`, (text) => text.replace("lifetime", "LIFETIME")),
    "mend": () => edit(`${folder}/metadata.yaml`, (text) => text.replace("LIFETIME", "lifetime")),
    "point back": () => edit(`${folder}/../latest`, () => String(n)),
    "remove folder": () => disk.writer.remove(disk.data.folder(model, name, n)),
    "remove index": () => disk.data.dropIndex(),
  })[action]();
}

const PREDICATES = [
  "attributes.n == 2",
  'tags.k == "k1" && attributes.n > 1',
  '!has(attributes.n) || name == "7"',
  'attributes.?n.orValue(0) != 3 && stepName == ""',
  'content.contains("1") || tags.k == "k2"',
  "!isLatest && attributes.n < 3",
  'version > 1 && tags.k != "k3"',
];

async function assertLikePlainScan(disk, predicates = PREDICATES) {
  const recordsOf = memoize((versions) =>
    Array.fromAsync(
      plainScan(disk.data, { versions }).map(async (found) =>
        recordOf(disk.data, found, await textOf(disk.data, found))
      ),
    )
  );
  for (const predicate of predicates) {
    const test = (await loadCel()).parseExpression(predicate);
    const records = await recordsOf(/version|isLatest/.test(predicate) ? "all" : "latest");
    const expected = records.filter((record) => test.tryEvaluate(record) === true);
    assert.deepEqual(sorted(await queryData(disk.data, predicate)), sorted(expected), predicate);
  }
  const scope = { versions: "current" };
  assert.deepEqual(sorted([...await disk.data.scan(scope)]), sorted([...plainScan(disk.data, scope)]));
}

Deno.test("after any changes, by us or by others, an indexed query gives what a plain scan does", () =>
  holds(
    fc.asyncProperty(
      fc.array(fc.array(CHANGE, { minLength: 1, maxLength: 4 }), { minLength: 5, maxLength: 5 }),
      async (rounds) => {
        using disk = new Disk();
        for (const changes of rounds) {
          for (const change of changes) await apply(disk, change);
          await assertLikePlainScan(disk);
          await settle();
          await assertLikePlainScan(disk);
        }
      },
    ),
    15,
  ));

async function indexed(count) {
  const disk = new Disk();
  for (let n = 0; n < count; n++) await put(disk, `item-${n}`, { n });
  await settle();
  await queryData(disk.data, "attributes.n == 1");
  return disk;
}

Deno.test("among many entries, which a sheet rules out, a query also gives what a plain scan does", async () => {
  using disk = await indexed(210);
  const few = ["attributes.n == 2", 'tags.k == "k1" && attributes.n > 1', 'tags.k == "k2"', "!has(attributes.n)"];
  for (const changes of await fc.sample(fc.array(CHANGE, { minLength: 1, maxLength: 2 }), { numRuns: 12, seed: 4 })) {
    for (const change of changes) {
      await apply(disk, { ...change, name: change.name === "a" ? "a" : `item-${change.n + 6}` });
    }
    await assertLikePlainScan(disk, few);
    await settle();
    await assertLikePlainScan(disk, few);
  }
});

Deno.test("a sheet sees each kind of change to an entry that it had ruled out", async () => {
  using disk = await indexed(210);
  const predicates = ["attributes.n == 2", 'tags.k == "k2"', 'stepName == "s2"'];
  const changes = ["edit content", "edit tag", "write", "step", "remove entry"];
  for (const name of changes) await put(disk, name, { n: 1 }, { tags: { type: "resource", k: "k1" } });
  await settle();
  await assertLikePlainScan(disk, predicates);
  for (const action of changes) await apply(disk, { action, model: MODEL, name: action, n: 2 });
  await put(disk, "new", { n: 2 });
  const found = await Promise.all(predicates.map((predicate) => queryData(disk.data, predicate, "name")));
  assert.deepEqual(found.map((names) => names.sort()), [
    ["edit content", "item-2", "new", "step", "write"],
    ["edit tag"],
    ["step"],
  ]);
});

Deno.test("a sheet serves each query of the same fields, and holds no value that JSON would change", async () => {
  using disk = await indexed(210);
  const odd = ['{"n":1e999}', '{"n":-0}', '{"n":"5"}', '{"n":{"constructor":5}}', '{"__proto__":5}', "[5]", "5", "{"];
  for (const [index, text] of odd.entries()) await disk.data.write(MODEL, entry(`odd-${index}`), encodeText(text));
  await settle();
  disk.data.dropIndex();
  const predicates = ["attributes.n == 5", "attributes.n > 205", '"5" == attributes.n', "attributes.n == 5u"]
    .concat(
      "1.0 / attributes.n < 0.0",
      "attributes.n.constructor == 5",
      'attributes["__proto__"] == 5',
      "attributes == [5]",
    );
  for (let round = 0; round < 3; round++) await assertLikePlainScan(disk, predicates);
  const { heads } = DataIndex.prototype;
  try {
    DataIndex.prototype.heads = () => assert.fail("all rows were read");
    assert.deepEqual(await queryData(disk.data, "attributes.n == 9 || attributes.n == -1", "name"), ["item-9"]);
  } finally {
    DataIndex.prototype.heads = heads;
  }
});

const names = (disk) =>
  queryData(disk.data, "attributes.n >= 0", "name").then((found) => new Set(found).size + "/" + found.length);

Deno.test("a warm query reads no metadata, and leaves the index as it is", async () => {
  using disk = await indexed(250);
  const hash = () => sha256(Deno.readFileSync(disk.path(INDEX)));
  const before = await hash();
  disk.data.metadata = disk.data.content = () => assert.fail("a file was read");
  assert.equal(await names(disk), "250/250");
  assert.equal(await hash(), before);
});

Deno.test("a damaged index is named once, and changes no answer", async () => {
  using disk = await indexed(250);
  const damages = [
    (bytes) => bytes.fill(7),
    (bytes) => bytes.fill(0x78, ...[1, 2].map((at) => Buffer.from(bytes).indexOf('"partOf"') + at)),
    (bytes) => bytes.subarray(0, bytes.length / 2),
    (bytes) => bytes.fill(0xff, bytes.length / 2),
    (bytes) => bytes.fill(0, 4096 * 20, 4096 * 23),
  ];
  for (const damage of damages) {
    disk.write({ [INDEX]: damage(Deno.readFileSync(disk.path(INDEX))) });
    assert.deepEqual([await names(disk), await names(disk)], ["250/250", "250/250"]);
    assert.deepEqual(disk.warnings.splice(0).map((text) => text.includes(INDEX)), [true]);
  }
});

Deno.test("a scan that was left early, or an index that is a link, changes no answer", async () => {
  using disk = await indexed(250);
  disk.data.dropIndex();
  disk.write({ "../outside": "precious" });
  disk.link(INDEX, disk.path("../outside"));
  assert.equal((await queryData(disk.data, "true", "name", { limit: 3 })).length, 3);
  assert.deepEqual([await names(disk), disk.read("../outside")], ["250/250", "precious"]);
});

import assert from "node:assert/strict";
import { Disk } from "../../../integration/support/unit.ts";
import { cPath, glance, hasNoneAbove, isLoneFile, libc, quickList, quickText, swapFiles, TO_READ } from "./libc.ts";

Deno.test("a glance is right, or tells nothing", { ignore: Deno.build.os !== "linux" }, () => {
  const folder = Deno.makeTempDirSync();
  try {
    Deno.writeTextFileSync(`${folder}/é`, "");
    Deno.symlinkSync("nowhere", `${folder}/dangling`);
    Deno.symlinkSync("loop", `${folder}/loop`);
    for (let count = 0; count < 100; count++) glance(folder);
    const seen = (...names: string[]) => names.map((name) => glance(`${folder}/${name}`));
    assert.deepEqual(seen("missing", "missing/below", "é", "."), ["absent", "absent", "file", "folder"]);
    assert.deepEqual(seen("dangling", "loop/below", "missing\0", "x".repeat(5000)), Array(4).fill(undefined));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});

Deno.test("the other quick calls are right, or tell nothing", { ignore: Deno.build.os !== "linux" }, () => {
  using disk = new Disk({ "f/one": "é", "f/two": "2", "f/sub/é": "", "f/long": "x".repeat(32768) });
  disk.link("f/link", "one");
  Deno.linkSync(disk.path("f/two"), disk.path("twin"));
  for (let count = 0; count < 100; count++) glance(disk.repo);
  const at = (name: string) => disk.path(`f/${name}`);
  assert.deepEqual(["one", "link", "none", "long", "sub"].map(at).map(quickText), [
    "é",
    "é",
    null,
    undefined,
    undefined,
  ]);
  assert.deepEqual(quickList(at(""))?.map(({ name, kind }) => `${name} ${kind}`).sort(), [
    "link symlink",
    "long file",
    "one file",
    "sub folder",
    "two file",
  ]);
  assert.deepEqual(["sub", "one", "none"].map(at).map(quickList), [undefined, undefined, []]);
  assert.deepEqual([
    isLoneFile(at("one"), 2),
    isLoneFile(at("one"), 1),
    isLoneFile(at("two"), 1),
    isLoneFile(at("none"), 0),
  ], [true, false, false, false]);
  assert.deepEqual(["sub", "link", "none", "two"].map((other) => swapFiles(at("one"), at(other))), [
    false,
    false,
    false,
    true,
  ]);
  assert.deepEqual([disk.read("f/one"), disk.read("f/two")], ["2", "é"]);
});

Deno.test("a path for C is whole, or too long for any file", () => {
  const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
  for (const name of ["a", "aé", "😀", "x".repeat(33), "é".repeat(40)]) {
    assert.deepEqual([text(cPath(name, "12", name)), text(cPath(name))], [`${name}/12/${name}`, name]);
  }
  for (const length of [4090, 4094, 4095, 4096, 5000]) {
    assert.equal(cPath("x".repeat(length), "12", "😀😀").indexOf(0), 4096);
  }
});

Deno.test("only a whole name counts as a number in a folder", { ignore: Deno.build.os !== "linux" }, () => {
  using disk = new Disk({ "9/raw": "", "012/raw": "", "99x": "", "é99": "", latest: "" });
  const answers = [8, 11, 12, 13].map((most) => {
    const folder = libc()!.open(cPath(disk.repo), TO_READ);
    try {
      return hasNoneAbove(folder, most);
    } finally {
      libc()!.close(folder);
    }
  });
  assert.deepEqual(answers, [false, false, true, true]);
  assert.equal(hasNoneAbove(-1, 100), false);
});

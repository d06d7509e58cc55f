import assert from "node:assert/strict";
import { Disk, refusal } from "../../../integration/support/unit.ts";
import { diskReader } from "./disk_reader.ts";

Deno.test("what is missing is no error", () => {
  using disk = new Disk({ file: "" });
  disk.link("dangling", "nowhere");
  disk.link("loop", "loop");
  for (const path of ["none", "file/below", "dangling", "loop", "x".repeat(300)].map((name) => disk.path(name))) {
    assert.deepEqual(
      [diskReader.read(path), diskReader.read(path, 9), diskReader.kind(path)],
      Array(3).fill(undefined),
    );
    assert.deepEqual(diskReader.list(path), []);
  }
});

Deno.test("a file is read whole up to its limit; a longer one and a folder are refused", () => {
  const bytes = Uint8Array.from({ length: 200_000 }, (_, index) => index % 251);
  using disk = new Disk({ file: bytes, empty: "" });
  const path = disk.path("file");
  for (const limit of [undefined, bytes.length]) {
    assert.deepEqual(diskReader.read(path, limit), bytes);
    assert.equal(diskReader.read(disk.path("empty"), limit)?.length, 0);
    assert.throws(() => diskReader.read(disk.repo, limit), refusal("io_error", disk.repo));
  }
  assert.throws(() => diskReader.read(path, bytes.length - 1), refusal("invalid_file", path, "limit"));
});

Deno.test("a listing is in order and shows links; kind and resolve follow them", () => {
  using disk = new Disk({ "d/b": "", "d/a/x": "" });
  disk.link("d/C", "a");
  disk.link("dangling", "d/C/later");
  assert.deepEqual(diskReader.list(disk.path("d")).map(({ name, kind }) => `${name} ${kind}`), [
    "C symlink",
    "a folder",
    "b file",
  ]);
  assert.equal(diskReader.kind(disk.path("d/C")), "folder");
  assert.equal(diskReader.resolve(disk.path("dangling/new")), disk.path("d/a/later/new"));
});

import assert from "node:assert/strict";
import { Disk, refusal } from "../../../integration/support/unit.ts";

Deno.test("files and their folders are made, replaced, moved and removed, leaving nothing else", async () => {
  using disk = new Disk();
  const { writer } = disk;
  for (const top of ["models", ".swamp/data"]) {
    const at = (name: string) => disk.path(`${top}/${name}`);
    writer.write(at("a/b/file"), "old");
    writer.write(at("a/b/file"), new TextEncoder().encode("new"));
    writer.move(at("a/b/file"), at("c/moved"));
    writer.write(at("a/other"), "");
    for (const name of ["a", "missing"]) writer.remove(at(name));
    writer.makeFolder(at("e/mpty"));
    for (const name of ["c", "c/moved", "e/mpty", "missing"]) writer.removeIfEmpty(at(name));
    await writer.flush();
    assert.deepEqual([disk.files(top), disk.read(at("c/moved"))], [[`${top}/c/moved`], "new"]);
    assert.deepEqual([disk.exists(at("e")), disk.exists(at("e/mpty"))], [true, false]);
  }
});

Deno.test("a name is taken only once", () => {
  using disk = new Disk();
  const { writer } = disk;
  const [file, folder, log] = ["a/file", "b/folder", "c/log"].map((name) => disk.path(name));
  assert.deepEqual([writer.create(file, "first"), writer.create(file, "second"), disk.read(file)], [
    true,
    false,
    "first",
  ]);
  assert.deepEqual([writer.claimFolder(folder), writer.claimFolder(folder)], [true, false]);
  using opened = writer.openNew(log);
  assert.deepEqual([opened !== undefined, writer.openNew(log)], [true, undefined]);
  assert.deepEqual(disk.files(), [".swamp.yaml", "a/file", "c/log"]);
});

Deno.test("a file is replaced at once, and a user's keeps its mode and its link", () => {
  using disk = new Disk({ "team/real": "old", ".swamp/real": "old" });
  Deno.chmodSync(disk.path("team/real"), 0o600);
  disk.link("models/link", "../team/real");
  disk.link(".swamp/link", "real");
  using reader = Deno.openSync(disk.path("team/real"));
  for (const name of ["models/link", ".swamp/link"]) disk.writer.write(disk.path(name), "longer");
  assert.equal(reader.readSync(new Uint8Array(9)), "old".length);
  assert.deepEqual(["team/real", ".swamp/real", ".swamp/link"].map((name) => disk.read(name)), [
    "longer",
    "old",
    "longer",
  ]);
  assert.equal((Deno.statSync(disk.path("team/real")).mode ?? 0) & 0o777, 0o600);
});

Deno.test("no change passes a boundary, and the refusal names the path, its target and the boundary", () => {
  using disk = new Disk({ "file": "", "docs/kept": "", "../home/kept": "" });
  const { writer } = disk;
  disk.link("models", disk.home);
  disk.link(".swamp/outputs", "../docs");
  disk.link("dangling", `${disk.home}/new`);
  const changes: ((path: string) => unknown)[] = [
    (path) => writer.write(path, "x"),
    (path) => writer.create(path, "x"),
    (path) => writer.openNew(path),
    (path) => writer.makeFolder(path),
    (path) => writer.claimFolder(path),
    (path) => writer.move(disk.path("file"), path),
    (path) => writer.move(path, disk.path("taken")),
    (path) => writer.remove(path),
    (path) => writer.removeIfEmpty(path),
  ];
  const escapes = [
    ["models/kept", disk.home, disk.repo],
    ["dangling/x", disk.home, disk.repo],
    ["../home/kept", disk.home, disk.repo],
    [".swamp/outputs/kept", disk.path("docs"), disk.path(".swamp")],
  ];
  for (const change of changes) {
    for (const [name, ...parts] of escapes) {
      assert.throws(() => change(`${disk.repo}/${name}`), refusal("unsafe_path", disk.path(name), ...parts));
    }
  }
  assert.throws(() => writer.write(disk.path("dangling"), "x"), refusal("unsafe_path"));
  writer.remove(disk.path("models"));
  assert.deepEqual([disk.files("../home"), disk.files("docs")], [["../home/kept"], ["docs/kept"]]);
});

Deno.test("a write that cannot succeed names its path and leaves no temporary file", () => {
  using disk = new Disk({ "folder/file": "" });
  for (const path of ["folder", "folder/file/below", "x".repeat(300)].map((name) => disk.path(name))) {
    assert.throws(() => disk.writer.write(path, "x"), refusal("io_error", path));
  }
  assert.deepEqual(disk.files(), [".swamp.yaml", "folder/file"]);
});

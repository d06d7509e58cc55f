import assert from "node:assert/strict";
import { Disk, entry, MODEL, refusal } from "../../../integration/support/unit.ts";
import { encodeText } from "../../domain/common/text.ts";
import { Unflushed } from "./sync.ts";

/** The inodes whose sync has ended by the time that `work` has. */
async function synced(work: () => Promise<void>, failure?: Error): Promise<number[]> {
  const [{ sync }, inodes] = [Deno.FsFile.prototype, []];
  Deno.FsFile.prototype.sync = async function () {
    await sync.call(this);
    if (failure) throw failure;
    inodes.push(this.statSync().ino);
  };
  await work().finally(() => Deno.FsFile.prototype.sync = sync);
  return inodes.toSorted();
}

const inodesOf = (...paths: string[]) => paths.map((path) => Deno.statSync(path).ino).sort();

Deno.test("a flush syncs what is inside a folder, and waits for what another has begun", async () => {
  using disk = new Disk({ "a/b": "", c: "" });
  const unflushed = new Unflushed(() => disk.repo);
  unflushed.add(disk.path("a"), ["b"]);
  unflushed.add(disk.path("a"));
  unflushed.add(disk.path("gone"));
  const first = () => Promise.race([unflushed.flush(), unflushed.flush()]);
  assert.deepEqual(await synced(first), inodesOf(disk.path("a"), disk.path("a/b")));
  unflushed.add(disk.path("c"));
  const failing = synced(() => unflushed.flush(), Object.assign(new Error("broken"), { code: "EIO" }));
  await assert.rejects(failing, refusal("io_error", disk.path("c")));
});

Deno.test("a draft that a flush has overtaken is synced again once it is whole", async () => {
  using disk = new Disk();
  const draft = await disk.data.draft(MODEL, entry("a"));
  await disk.writer.flush();
  draft.append(encodeText("late"));
  await draft.commit();
  assert.ok((await synced(() => disk.writer.flush())).includes(inodesOf(draft.path)[0]));
});

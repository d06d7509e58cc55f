import assert from "node:assert/strict";
import { Disk, MODEL, refusal } from "../../../integration/support/unit.ts";
import { Layout } from "../../domain/datastores/layout.ts";
import { CacheSync } from "./cache_sync.ts";

const ENTRY = `../cache/data/${MODEL.type}/${MODEL.id}/state`;

/** A cache with a version that awaits a push, and a provider whose pull does this. */
function atWork(disk: Disk, pull: () => void): CacheSync {
  const sync = new CacheSync({
    type: "@test/rough",
    layout: new Layout(disk.path(".swamp"), disk.path("../cache"), { directories: ["data"] }),
    state: disk.path("../state"),
    observer: disk.observer,
    createService: () => ({ pullChanged: () => Promise.try(pull), pushChanged: () => Promise.resolve() }),
    timeoutMs: () => 60_000,
  });
  disk.writer.adopt(disk.path("../cache"), sync.watch);
  for (const name of ["2/raw", "2/metadata.yaml", "latest"]) disk.writer.write(disk.path(`${ENTRY}/${name}`), "2");
  return sync;
}

Deno.test("a pull does not set back the latest version of a step that is at work", async () => {
  using disk = new Disk();
  const sync = atWork(disk, () => disk.write({ [`${ENTRY}/latest`]: "1" }));
  await sync.pull({});
  assert.equal(disk.read(`${ENTRY}/latest`), "2");
  await sync.push({});
});

Deno.test("a pull that deletes such a version fails, naming it", async () => {
  using disk = new Disk();
  const sync = atWork(disk, () => Deno.removeSync(disk.path(ENTRY), { recursive: true }));
  await assert.rejects(sync.pull({}), refusal("datastore_error", "state/2"));
  await sync.push({});
});

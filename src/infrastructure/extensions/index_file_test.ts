import assert from "node:assert/strict";
import { Disk } from "../../../integration/support/unit.ts";
import { type IndexEntry, readIndex, saveIndex } from "./index_file.ts";

const MINUTE = 60_000;

Deno.test("a build is kept for an hour after its last use, however old it is", () => {
  using disk = new Disk({ "cache/builds/old/entry0.js": "" });
  const cache = disk.path("cache");
  Deno.utimeSync(`${cache}/builds/old`, 0, 0);
  const m: IndexEntry = { state: "Indexed", bundle: "builds/old/entry0.js", inputs: [], configs: "", fingerprint: "" };
  const survives = (minute: number, entries: Record<string, IndexEntry>): boolean => {
    saveIndex(cache, { ...readIndex(cache, "1"), entries }, disk.writer, Date.UTC(2026, 0) + minute * MINUTE);
    return disk.exists("cache/builds/old");
  };
  // Another command may save an index that uses it again.
  const steps = [survives(0, {}), survives(59, { m }), survives(100, {}), survives(159, {}), survives(161, {})];
  assert.deepEqual(steps, [true, true, true, true, false]);
});

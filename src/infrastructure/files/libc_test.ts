import assert from "node:assert/strict";
import { glance } from "./libc.ts";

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

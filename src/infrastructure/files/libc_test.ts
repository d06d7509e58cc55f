import assert from "node:assert/strict";
import { surelyAbsent } from "./libc.ts";

Deno.test("only a name that nothing has is surely absent", { ignore: Deno.build.os !== "linux" }, () => {
  const folder = Deno.makeTempDirSync();
  try {
    Deno.writeTextFileSync(`${folder}/é`, "");
    Deno.symlinkSync("nowhere", `${folder}/dangling`);
    Deno.symlinkSync("loop", `${folder}/loop`);
    for (let count = 0; count < 100; count++) surelyAbsent(folder);
    const names = ["missing", "missing/below", "é", "dangling", "loop/below", "missing\0", "x".repeat(5000)];
    assert.deepEqual(names.filter((name) => surelyAbsent(`${folder}/${name}`)), ["missing", "missing/below"]);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});

import assert from "node:assert/strict";
import { startScript } from "../../../integration/support/script.ts";
import { Disk } from "../../../integration/support/unit.ts";

Deno.test("actions run at the exit in order, but for revoked ones, and past one that fails", async () => {
  using disk = new Disk();
  const code = `import { onExit } from ${JSON.stringify(import.meta.resolve("./on_exit.ts"))};
    onExit(() => console.log("first"));
    onExit(() => console.log("revoked"))();
    onExit(() => { throw new Error("broken"); });
    onExit(() => console.log("last"));
    Deno.exit(0);`;
  const { stdout, stderr } = await startScript(disk, code).done;
  assert.equal(stdout, "first\nlast\n");
  assert.match(stderr, /broken/);
});

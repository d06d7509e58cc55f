import assert from "node:assert/strict";
import { PROJECT, Sandbox } from "./support/sandbox.ts";

Deno.test("the demo runs its workflow and shows no secret, with no registry, and leaves nothing behind", async () => {
  using box = new Sandbox({ "tmp/.keep": "" });
  // With an empty cache, any package that the demo needs is asked for here.
  const asked: string[] = [];
  await using registry = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    asked.push(url);
    return new Response(null, { status: 404 });
  });
  const url = `http://127.0.0.1:${registry.addr.port}`;
  const offline = { NPM_CONFIG_REGISTRY: url, JSR_URL: url, DENO_DIR: `${box.home}/deno` };
  const env = { ...offline, TMPDIR: box.path("tmp"), SWAMP_REPO_DIR: box.repo };
  const args = ["run", "-A", "--no-config", `${PROJECT}/scripts/demo.ts`];
  const { code, stdout, stderr } = await box.spawn(Deno.execPath(), args, { env }).done;
  assert.equal(code, 0, stdout + stderr);
  const announced = /\d{4}-\d\d-\d\d, \d+ files, sent with \*\*\*/.source;
  assert.match(
    stdout,
    new RegExp(`small-enough succeeded[^]*${announced}[^]*first scan[^]*audit succeeded[^]*${announced}`),
  );
  assert.equal((stdout + stderr).match(/hunter2/g)?.length, 1, "only the command that stores the secret shows it");
  assert.doesNotMatch(stderr, /warning/);
  assert.deepEqual([asked, box.files()], [[], [".swamp.yaml", "tmp/.keep"]]);
});

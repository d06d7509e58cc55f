// Prints the milliseconds for each of 1,000 runs that webhooks start, and the server's memory along the way. It fails
// unless every call gets a run or a 503, and memory stays flat.
import assert from "node:assert/strict";
import { Sandbox } from "../../integration/support/sandbox.ts";
import { startServe } from "../../integration/support/served.ts";
import { direct, shell, workflow, x } from "../../integration/support/workflows.ts";
import { mapPooled } from "../../src/domain/common/timers.ts";
import { modelFile } from "../../integration/support/fixtures.ts";

const [RUNS, BATCH, MOST_GROWTH] = [Number(Deno.args[0] ?? 1000), 100, 1.15];
const steps = [shell("say", `echo ${x("inputs.n")}`), { name: "keep", task: direct("@bench/m", "m", "keep") }];
using sandbox = new Sandbox({
  ...workflow("w", steps, { trigger: { inputs: { n: x("webhook.body.n") } } }),
  "extensions/models/m.ts": modelFile("@bench/m", { keep: "(args, context) => save(context, args)" }),
});
await using server = await startServe(sandbox, ["--webhook", "/w:w:sesame"]);
let accepted = 0;

/** Gives the server's resident megabytes once the runs have ended. */
async function call(times: number): Promise<number> {
  await mapPooled([...Array(times).keys()], 20, async (n) => {
    const { status } = await server.post("/w", { n, padding: "x".repeat(20_000) });
    if (status === 200) accepted++;
    else assert.equal(status, 503);
  });
  await server.logs(/succeeded/, accepted);
  return Math.round(Number((await sandbox.shell(`ps -o rss= -p ${server.pid}`)).stdout) / 1000);
}

await call(1000);
const [start, inBurst, megabytes]: [number, number, number[]] = [performance.now(), accepted, []];
while (accepted < inBurst + RUNS) megabytes.push(await call(BATCH));
const ms = (performance.now() - start) / RUNS;
assert.equal(
  (await sandbox.ok(`workflow run search --status succeeded --limit ${2 * accepted}`)).results.length,
  accepted,
);
const [early, late] = [megabytes.slice(0, megabytes.length / 2), megabytes].map((part) => Math.max(...part));
assert.ok(late <= early * MOST_GROWTH, `Memory grew: ${megabytes.join(", ")} MB`);
console.log(JSON.stringify({ ms, inBurst, megabytes }));

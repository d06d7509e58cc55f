// Times the built executable, as multiples of an empty `deno run` (the floor). Words given select figures by name;
// without any, the slow ones and the peers are left out.
import { join } from "pathe";
import { auditFigures } from "./bench/audit_figures.ts";
import { dataFigures } from "./bench/data_figures.ts";
import { datastoreFigures } from "./bench/datastore_figures.ts";
import { driverFigures } from "./bench/driver_figures.ts";
import { floodFigures } from "./bench/flood_figures.ts";
import { peakMegabytes, timeInTurn } from "./bench/measure.ts";
import { mcpFigures } from "./bench/mcp_figures.ts";
import { pullFigures } from "./bench/pull_figures.ts";
import { pushFigures } from "./bench/push_figures.ts";
import { queueFigures } from "./bench/queue_figures.ts";
import { serveFigures } from "./bench/serve_figures.ts";
import { startFigures } from "./bench/start_figures.ts";
import { viewFigures } from "./bench/view_figures.ts";
import { workflowFigures } from "./bench/workflow_figures.ts";

const scratch = await Deno.makeTempDir({ prefix: "swamp-bench-" });
try {
  await Deno.writeTextFile(join(scratch, "empty.js"), "");
  const floor = { program: Deno.execPath(), args: ["run", "empty.js"], cwd: scratch };
  console.log(`${"".padEnd(44)}× floor  limit       ms  floor ms`);
  for (
    const { name, limit, mostMs, megabytes, subject, rounds = 61, prepare, finish, slow, baseline } of [
      ...startFigures(scratch),
      ...auditFigures(scratch),
      ...dataFigures(scratch),
      ...datastoreFigures(scratch),
      ...driverFigures(scratch),
      ...workflowFigures(scratch),
      ...floodFigures(scratch),
      ...viewFigures(scratch),
      ...queueFigures(scratch),
      ...mcpFigures(scratch),
      ...serveFigures(scratch),
      ...pushFigures(scratch),
      ...pullFigures(scratch),
    ]
  ) {
    if (Deno.args.length ? !Deno.args.some((word) => name.includes(word)) : slow) continue;
    await using cleanup = new AsyncDisposableStack();
    if (finish) cleanup.defer(finish);
    await prepare?.();
    const { ms, floorMs } = timeInTurn(baseline ?? floor, subject, rounds);
    const peak = megabytes && peakMegabytes(subject);
    const memory = !megabytes
      ? ""
      : peak
      ? `  ${peak.toFixed(0)} MB of ${megabytes}`
      : "  (memory needs /usr/bin/time)";
    const over = ms / floorMs > limit || ms > (mostMs ?? Infinity) || (peak ?? 0) > (megabytes ?? Infinity);
    const cells = [
      (ms / floorMs).toFixed(2).padStart(7),
      (mostMs ? `${mostMs} ms` : limit < Infinity ? String(limit) : "").padStart(7),
      ms.toFixed(0).padStart(9),
      floorMs.toFixed(0).padStart(10),
    ];
    console.log(name.padEnd(44) + cells.join("") + memory + (over ? "  OVER" : ""));
    if (over) Deno.exitCode = 1;
  }
} finally {
  await Deno.remove(scratch, { recursive: true });
}

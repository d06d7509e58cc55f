import { join } from "pathe";
import { type Figure, swamp } from "./measure.ts";
import { peerFigures } from "./peer_figures.ts";
import { makeWorkflowRepository } from "./repositories.ts";

/** What a workflow costs, as a multiple of a bare loop that spawns as many shells. */
export function workflowFigures(scratch: string): Figure[] {
  return [200, 2000].flatMap((count) => {
    const root = makeWorkflowRepository(join(scratch, `steps-${count}`), count);
    const loop = `for (let n = 0; n < ${count}; n++) await new Deno.Command("sh", { args: ["-c", "true"] }).output();`;
    Deno.writeTextFileSync(join(root, "loop.js"), `${loop}\nconsole.log("done");`);
    const baseline = { program: Deno.execPath(), args: ["run", "-A", "loop.js"], cwd: root, expect: "done" };
    const own = Object.entries({ chain: 4.5, wide: 3.5 }).map(([shape, limit]): Figure => ({
      name: `${count.toLocaleString("en")} steps: ${shape} (× a loop)`,
      limit,
      megabytes: 300,
      baseline,
      subject: swamp(root, `workflow run ${shape} --json`, `"name": "s${count - 1}"`),
      rounds: count > 200 ? 3 : 21,
      slow: count > 200,
    }));
    return count > 200 ? own : [...own, ...peerFigures(root, count, baseline)];
  });
}

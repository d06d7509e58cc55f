import { join } from "pathe";
import { PROJECT } from "../build/run.ts";
import { type Figure, swamp, timeOnce } from "./measure.ts";
import { makeRepository } from "./repositories.ts";
import { SHELL_RUN } from "./start_figures.ts";

/** One call as the SDK's client sees it. The peak memory is that of the client or the server, whichever is higher. */
export function mcpFigures(scratch: string): Figure[] {
  const cwd = makeRepository(join(scratch, "mcp"), 104);
  const fill = swamp(cwd, SHELL_RUN, '"succeeded"');
  const client = ["run", "-A", "--config", join(PROJECT, "deno.json"), join(PROJECT, "scripts/bench/mcp_client.ts")];
  return [{ calls: 50, rounds: 3 }, { calls: 5000, rounds: 1 }].map(({ calls, rounds }) => ({
    name: `mcp: data get, one of ${calls.toLocaleString("en")} calls`,
    limit: 0.3,
    megabytes: 200,
    rounds,
    subject: { program: Deno.execPath(), args: [...client, fill.program, String(calls)], cwd, took: Number },
    prepare: () => void timeOnce(fill),
  }));
}

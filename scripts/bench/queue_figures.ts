import { load } from "js-yaml";
import { join } from "pathe";
import { HAS_POSTGRES, startPostgres } from "../../integration/support/postgres.ts";
import { sleep } from "../../src/domain/common/timers.ts";
import type { WorkflowRun } from "../../src/domain/workflows/run.ts";
import { type Figure, median, type Subject, swamp } from "./measure.ts";
import { makeWorkflowRepository } from "./repositories.ts";

/** Each figure has a PostgreSQL server and workers of its own. */
export function queueFigures(scratch: string): Figure[] {
  if (!HAS_POSTGRES) return [];
  const repository = (name: string, count: number, run: (step: string) => string): string =>
    makeWorkflowRepository(join(scratch, name), count, run);
  const onQueue = (cwd: string, workflow: string): Subject => ({
    ...swamp(cwd, `workflow run ${workflow} --driver queue --json`, "succeeded"),
    env: { SWAMP_QUEUE_KEY: crypto.randomUUID() },
  });
  const sleepers = repository("sleepers", 40, () => "sleep 1");
  const [four, one] = [onQueue(sleepers, "wide"), onQueue(sleepers, "wide")];
  const chain = onQueue(repository("latency", 21, (step) => `echo >${step}.ran`), "chain");
  chain.took = (stdout) => {
    const { jobs } = load(Deno.readTextFileSync(JSON.parse(stdout).path)) as WorkflowRun;
    const ranAt = (step: string): number => Number(Deno.statSync(join(chain.cwd, `${step}.ran`)).mtime);
    return median(jobs[0].steps.map(({ stepName, startedAt }) => ranAt(stepName) - Date.parse(startedAt!)));
  };
  return [
    {
      name: "queue, 40 steps of 1 s: 4 workers against 1",
      limit: 0.285,
      subject: four,
      baseline: one,
      rounds: 1,
      slow: true,
      ...served([four, 4], [one, 1]),
    },
    {
      name: "queue, a step's wait for an idle worker",
      limit: Infinity,
      mostMs: 100,
      subject: chain,
      rounds: 3,
      ...served([chain, 1]),
    },
  ];
}

/** Gives each subject a database with that many workers. */
function served(...teams: [Subject, number][]): Pick<Figure, "prepare" | "finish"> {
  const started = new AsyncDisposableStack();
  return {
    async prepare() {
      const postgres = started.use(await startPostgres());
      for (const [{ program, cwd, env = {} }, size] of teams) {
        env.SWAMP_QUEUE_URL = await postgres.database();
        for (let count = 0; count < size; count++) {
          started.use(new Deno.Command(program, { args: ["worker", "--quiet"], cwd, env, stdout: "null" }).spawn());
        }
        const list = new Deno.Command(program, { args: ["worker", "list", "--json"], cwd, env, stderr: "inherit" });
        for (let tries = 0; JSON.parse(new TextDecoder().decode(list.outputSync().stdout)).workers.length < size;) {
          if (++tries > 50) throw new Error("The workers did not start");
          await sleep(200);
        }
      }
    },
    finish: () => started.disposeAsync(),
  };
}

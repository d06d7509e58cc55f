import { join } from "pathe";
import { once } from "../../src/domain/common/values.ts";
import { toYaml } from "../../src/domain/files/to_yaml.ts";
import type { StepRun, WorkflowRun } from "../../src/domain/workflows/run.ts";
import { derivedOf } from "../../src/domain/workflows/run_record.ts";
import { PROJECT } from "../build/run.ts";
import type { Figure } from "./measure.ts";
import { makeWorkflowRepository } from "./repositories.ts";

const [RUNS, VERSIONS] = [10_000, 100_000];

/** The slowest of all pages. Half of the versions are of one item, and half are items of one model. */
export function viewFigures(scratch: string): Figure[] {
  const cwd = join(scratch, "view");
  const prepare = once(() => fill(cwd));
  const client = ["run", "-A", "--config", join(PROJECT, "deno.json"), join(PROJECT, "scripts/bench/view_client.ts")];
  return ["first visit", "after a change"].map((when, pass) => ({
    name: `web view, 10,000 runs: ${when}`,
    limit: Infinity,
    mostMs: 200,
    rounds: 1,
    slow: true,
    prepare,
    subject: {
      program: Deno.execPath(),
      args: client,
      cwd,
      took: (out) => Math.max(...Object.values<number>(JSON.parse(out)[pass])),
    },
  }));
}

/** Straight to the files, which is many times quicker than running it all. */
function fill(root: string): void {
  makeWorkflowRepository(root, 200);
  const idOf = (file: string): string => /^id: "?([\w-]+)/m.exec(Deno.readTextFileSync(join(root, file)))![1];
  const write = (folder: string, files: Record<string, string>): void => {
    Deno.mkdirSync(`${root}/.swamp/${folder}`, { recursive: true });
    for (const name in files) Deno.writeTextFileSync(`${root}/.swamp/${folder}/${name}`, files[name]);
  };
  const [workflowId, modelId] = ["workflows/workflow-chain.yaml", "models/command/shell/s0.yaml"].map(idOf);
  const at = (seconds: number): string => new Date(Date.UTC(2026, 0) + seconds * 1000).toISOString();
  const tags = { type: "resource", specName: "item", modelName: "s0" };
  for (let n = 1; n <= RUNS; n++) {
    const status = n % 10 ? "succeeded" : "failed";
    const steps = Array.from({ length: n === RUNS ? 200 : 5 }, (_, index): StepRun => ({
      stepName: `s${index}`,
      status,
      startedAt: at(n * 600 + index),
      completedAt: at(n * 600 + index + 1),
      output: { type: "model_method", model: "s0", method: "execute" },
      dataArtifacts: [1, 2, 3, 4].map((version) => ({ dataId: modelId, name: "one", version, tags })),
    }));
    const jobs = [{ jobName: "main", status, steps } as const];
    const times = { startedAt: at(n * 600), completedAt: at(n * 600 + steps.length) };
    const run: WorkflowRun = { id: `r${n}`, workflowId, workflowName: "chain", status, ...times, jobs };
    const log = `${at(n * 600)} [INF] model·method·run·s0·execute: a line\n`.repeat(n === RUNS ? 1e6 : 1);
    const stem = `workflow-run-${run.id}`;
    write(`workflow-runs/${workflowId}`, {
      [`${stem}.yaml`]: toYaml({ ...run, ...derivedOf(run) }),
      [`${stem}.log`]: log,
    });
  }
  const same = toYaml({
    id: crypto.randomUUID(),
    contentType: "application/json",
    lifetime: "infinite",
    garbageCollection: 10,
    tags,
    ownerDefinition: { ownerType: "model-method", ownerRef: modelId },
    createdAt: at(0),
  });
  for (let n = 1; n <= VERSIONS / 2; n++) {
    for (const [name, version] of [["one", n], [`item-${n}`, 1]]) {
      const entry = `data/command/shell/${modelId}/${name}`;
      write(`${entry}/${version}`, {
        raw: `{"n": ${n}}`,
        "metadata.yaml": `name: ${name}\nversion: ${version}\n${same}`,
      });
      if (version === 1 || n === VERSIONS / 2) write(entry, { latest: `${version}` });
    }
  }
}

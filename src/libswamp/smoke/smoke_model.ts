// Tries a model's methods against the service behind it, and leaves both as they were.
import { resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import type { Observer } from "../../domain/common/log.ts";
import { latestVersions } from "../../domain/data/data_store.ts";
import { readText } from "../../domain/files/parse.ts";
import type { Definition } from "../../domain/models/definition.ts";
import { methodOf, type TypeDescription } from "../../domain/models/model_type.ts";
import { makePlan, narrowed } from "../../domain/smoke/make_plan.ts";
import type { SmokePlan } from "../../domain/smoke/plan.ts";
import { readPlan } from "../../domain/smoke/read_plan.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";
import { requireType } from "../lookup/find_type.ts";
import { upgrade } from "../run/prepare.ts";
import type { RunRequest } from "../run/request.ts";
import { withDriver } from "../run/with_driver.ts";
import type { Leftover } from "./leftovers.ts";
import { SmokeRun, type StepResult } from "./smoke_run.ts";

export interface SmokeRequest extends Pick<RunRequest, "signal" | "onEvent"> {
  model: string;
  /** Without it, no method starts but those that read. */
  write?: boolean;
  /** Only these, and what they need. */
  methods?: string[];
  /** In place of the plan that would be made. */
  planFile?: string;
  /** For each call. */
  timeoutMs?: number;
}

export interface SmokeResult {
  modelName: string;
  type: string;
  passed: boolean;
  results: StepResult[];
  leftovers: Leftover[];
}

const DEFAULT_TIMEOUT_MS = 600_000;

/** What `smokeModel` would do. @throws SwampError for an unknown model, type or method, or a faulty plan file. */
export async function planSmoke(workspace: Workspace, request: SmokeRequest): Promise<SmokePlan> {
  return (await planned(workspace, request)).plan;
}

/** Once the signal fires it only cleans up, and does not pass. @throws SwampError as `planSmoke` does. */
export async function smokeModel(workspace: Workspace, request: SmokeRequest): Promise<SmokeResult> {
  const { type, definition, plan } = await planned(workspace, request);
  const { write = false, timeoutMs = DEFAULT_TIMEOUT_MS, signal, onEvent, planFile } = request;
  const options = { write, timeoutMs, signal, onEvent, file: planFile && resolve(workspace.cwd, planFile) };
  const run = new SmokeRun(
    { ...workspace, observer: withoutRepeats(workspace.observer) },
    type,
    definition,
    plan,
    options,
  );
  await run.run().finally(() => workspace.writer.flush());

  const { leftovers } = run;
  const results = [...run.results.values()].flat();
  // A step that is meant to fail shows nothing of whether the credentials work.
  const calls = [...run.results].flatMap(([{ expect = "success" }, results]) => expect === "success" ? results : []);
  const has = (among: StepResult[], wanted: string): boolean => among.some(({ status }) => status === wanted);
  const isShutOut = has(results, "denied") && !has(calls, "passed");
  const passed = !has(results, "failed") && !isShutOut && !leftovers.length && !signal?.aborted;
  return { modelName: definition.name, type: type.type, passed, results, leftovers };
}

async function planned(
  workspace: Workspace,
  { model, write = false, methods = [], planFile, signal }: SmokeRequest,
): Promise<{ type: TypeDescription; definition: Definition; plan: SmokePlan }> {
  const saved = requireModel(workspace, model).definition;
  // The upgrades come first, or one of them could put the model's own name back over that of the test.
  const { type, definition } = await withDriver(workspace, saved, { model, method: "", signal }, async (driver) => {
    const found = await (driver.type?.() ?? requireType(driver.catalog ?? workspace.catalog, saved.type));
    return { type: found.description, definition: await upgrade(found, saved) };
  });
  for (const name of methods) methodOf(type, name);
  const hasState = latestVersions(workspace.data, definition)
    .some(({ tags, lifecycle }) => tags.type === "resource" && lifecycle !== "deleted");
  const plan = planFile === undefined
    ? makePlan({ type, definition, hasState }, { write, methods })
    : await readPlan(readText(workspace.files, planFile) ?? missing(planFile), planFile, { type, definition });
  return { type, definition, plan: narrowed(plan, { type }, methods) };
}

function missing(file: string): never {
  throw new SwampError("not_found", `The plan file ${file} does not exist`, { hint: "Write one with --plan." });
}

/** What the pipeline has to say of a definition, it says at every step. */
function withoutRepeats(observer: Observer): Observer {
  const said = new Set<string>();
  return {
    level: observer.level,
    progress: (text) => observer.progress(text),
    guardStdout: observer.guardStdout?.bind(observer),
    log: (entry) => void (said.size < said.add(entry.text).size && observer.log(entry)),
  };
}

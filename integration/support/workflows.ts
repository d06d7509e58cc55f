// Workflow files and their steps.
import { toYaml } from "../../src/domain/files/to_yaml.ts";
import type { RunView } from "../../src/domain/workflows/run_view.ts";
import { EXECUTABLE, type Sandbox, until } from "./sandbox.ts";

/** A workflow whose one job has these steps. */
export function workflow(name: string, steps: object[], more = {}): Record<string, string> {
  const jobs = [{ name: "main", steps }];
  return { [`workflows/workflow-${name}.yaml`]: toYaml({ id: crypto.randomUUID(), name, jobs, ...more }) };
}

export const x = (source: string) => `\${{ ${source} }}`;
export const direct = (modelType: string, modelName: string, methodName: string, inputs = {}, more = {}) => (
  { type: "model_method", modelType, modelName, methodName, inputs, ...more }
);
export const shell = (name: string, run: string, more = {}) => (
  { name, task: direct("command/shell", name, "execute", { run }), ...more }
);
export const after = (step: string, type = "succeeded") => ({ dependsOn: [{ step, condition: { type } }] });
export const call = (name: string, inputs = {}, more = {}) => (
  { name, task: { type: "workflow", workflowIdOrName: name, inputs }, ...more }
);
export const check = (name: string, expr: string, more = {}) => ({
  name,
  task: { type: "assert", expr, message: "no" },
  ...more,
});
export const gate = (name: string, more = {}, timeout?: number) => (
  { name, task: { type: "manual_approval", prompt: "Go?", timeout }, ...more }
);
export const each = (source: string) => ({ forEach: { item: "it", in: x(source) } });
export const states = (run: RunView) =>
  run.jobs.flatMap(({ steps }) => steps).map(({ name, status }) => `${name} ${status}`);
export const words = (box: Sandbox, file: string) => box.read(file).trim().split(/\s+/).join(" ");
export const holding = (box: Sandbox, text: string) =>
  box.files(".swamp").filter((file) => box.read(file).includes(text));

/** Hangs the first time, with its process id in `hung`. */
export const HANG = "if ! test -e hung; then echo $$ > pid; mv pid hung; exec sleep 60; fi";

export async function hanging(box: Sandbox, name: string) {
  const started = box.spawn(EXECUTABLE, ["workflow", "run", name, "--json"]);
  await until(() => box.exists("hung"), "the step that hangs");
  return started;
}

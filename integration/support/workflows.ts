// Workflow files and their steps.
import { toYaml } from "../../src/domain/files/to_yaml.ts";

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

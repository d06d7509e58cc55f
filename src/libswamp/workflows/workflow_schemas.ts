import { mapValues } from "../../domain/common/values.ts";
import type { JsonSchema } from "../../domain/schemas/json_schema.ts";
import * as format from "../../domain/workflows/format.ts";

const PARTS = {
  workflow: format.WORKFLOW,
  job: format.JOB,
  jobDependency: format.JOB_DEPENDENCY,
  step: format.STEP,
  stepDependency: format.STEP_DEPENDENCY,
  stepTask: format.TASK,
  triggerCondition: format.CONDITION,
};

export type WorkflowSchemas = Record<keyof typeof PARTS, JsonSchema>;

/** The file format and its parts, each as a JSON Schema that stands alone. */
export function workflowSchemas(): WorkflowSchemas {
  return mapValues(PARTS, (shape) => {
    const $defs = shape === format.TASK ? undefined : { condition: format.CONDITION };
    // The round trip drops the rules that are functions.
    return JSON.parse(JSON.stringify({ $schema: "https://json-schema.org/draft/2020-12/schema", ...shape, $defs }));
  }) as WorkflowSchemas;
}

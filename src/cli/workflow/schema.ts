import type { JsonSchema } from "../../domain/schemas/json_schema.ts";
import { workflowSchemas } from "../../libswamp/workflows/workflow_schemas.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, nextStep, section } from "../view/layout.ts";
import { renderFields } from "../view/schemas.ts";

export default defineBody({
  run: workflowSchemas,
  render(schemas, { style, columns }) {
    const { workflow, job, jobDependency, step, stepDependency, stepTask, triggerCondition } = schemas;
    const variants = (label: string, { oneOf }: JsonSchema): [string, JsonSchema][] =>
      (oneOf as JsonSchema[]).map((variant) => [`${label}: ${variant.title}`, variant]);
    const parts = [
      ...Object.entries({ workflow, job, step }),
      ...variants("task", stepTask),
      ...Object.entries({ "dependency of a job": jobDependency, "dependency of a step": stepDependency }),
      ...variants("condition", triggerCondition),
    ];
    return blocks(
      parts.map(([title, schema]) => section(style, title, renderFields(style, schema, columns - 2))),
      nextStep(style, "As JSON Schemas, in full", "swamp workflow schema get --json"),
    );
  },
});

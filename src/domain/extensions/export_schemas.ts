// What each export of an extension file must look like.
import { type Fields, isFields } from "../common/values.ts";
import { GARBAGE_COLLECTION, LIFETIME } from "../data/retention.ts";
import { METHOD_KINDS } from "../models/model_type.ts";
import { normalizeType } from "../models/type_name.ts";
import { compareVersions, isTypeVersion } from "../models/type_version.ts";
import { REPORT_SCOPES } from "../reports/report.ts";
import { checkValue, formatProblem, type JsonSchema } from "../schemas/json_schema.ts";
import { BOOLEAN, FILLED_TEXT, FUNCTION, listOf, mapOf, record, TEXT, textWhere } from "../schemas/shapes.ts";
import { isZodLike } from "../schemas/zod_schema.ts";

const SCHEMA: JsonSchema = { rule: (value: unknown) => isZodLike(value) ? undefined : "must be a zod schema" };
const VERSION = textWhere(isTypeVersion, "must be YYYY.MM.DD.N with a real date");
const TYPE = textWhere((type) => normalizeType(type).includes("/"), "must have two parts or more, like @acme/queue");
const RETENTION = { lifetime: LIFETIME, garbageCollection: GARBAGE_COLLECTION };
const SPEC = { description: TEXT, tags: mapOf(TEXT) };

const METHODS = mapOf(
  record({ description: TEXT, arguments: SCHEMA, execute: FUNCTION }, {
    kind: { enum: [...METHOD_KINDS] },
    rollbackOnFailure: BOOLEAN,
  }),
);
const CHECKS = mapOf(
  record({ description: TEXT, execute: FUNCTION }, { labels: listOf(TEXT), appliesTo: listOf(TEXT) }),
);
const RESOURCES = mapOf(
  record({ schema: SCHEMA, ...RETENTION }, { ...SPEC, sensitiveOutput: BOOLEAN, vaultName: TEXT }),
);

export const REPORT: JsonSchema = record({
  name: textWhere(
    (name) => /^@?[a-z0-9_-]+(\/[a-z0-9_-]+)+$/.test(name),
    "must be like @collective/name, in lower case",
  ),
  description: FILLED_TEXT,
  scope: { enum: [...REPORT_SCOPES] },
  execute: FUNCTION,
}, { labels: listOf(TEXT) });

const MODEL = record({ type: TYPE, version: VERSION, methods: METHODS }, {
  globalArguments: SCHEMA,
  resources: RESOURCES,
  files: mapOf(record({ contentType: FILLED_TEXT, ...RETENTION }, { ...SPEC, streaming: BOOLEAN })),
  checks: CHECKS,
  upgrades: listOf(record({ toVersion: VERSION, description: TEXT, upgradeAttributes: FUNCTION })),
  reports: listOf({ ...REPORT, type: ["string", "object"] }),
});

const ADDITION = record({ type: FILLED_TEXT, methods: listOf(METHODS) }, {
  checks: listOf(CHECKS),
  resources: RESOURCES,
});

export const SKILL: JsonSchema = record({ name: FILLED_TEXT, description: FILLED_TEXT });

/** A vault, a driver or a datastore: a named factory. */
export function providerSchema(factory: string): JsonSchema {
  const type = textWhere(
    (name) => /^@?[a-z0-9_-]+\/[a-z0-9_-]+$/.test(name),
    "must be like @collective/name, in lower case",
  );
  return record({ type, name: TEXT, description: TEXT, [factory]: FUNCTION }, { configSchema: SCHEMA });
}

export function problemsWith(schema: JsonSchema, value: unknown): string[] {
  return checkValue(schema, value).map(formatProblem);
}

export function modelProblems(model: unknown): string[] {
  return [...problemsWith(MODEL, model), ...isFields(model) ? upgradeProblems(model) : []];
}

function upgradeProblems({ upgrades, version }: Fields): string[] {
  const steps = (Array.isArray(upgrades) ? upgrades : []).map((step) => String(step?.toVersion));
  if (!steps.length || !steps.every(isTypeVersion)) return [];
  const problems = steps.flatMap((step, index) =>
    index && compareVersions(steps[index - 1], step) >= 0
      ? [`upgrades[${index}].toVersion: ${step} must be above ${steps[index - 1]}`]
      : []
  );
  const last = steps.at(-1);
  return last === version
    ? problems
    : [...problems, `upgrades: the last toVersion, ${last}, must equal version ${version}`];
}

export function additionProblems(addition: unknown): string[] {
  const repeats = ["methods", "checks"].flatMap((key) => {
    const list = isFields(addition) ? addition[key] : undefined;
    const names = (Array.isArray(list) ? list : []).filter(isFields).flatMap(Object.keys);
    return names.filter((name, index) => names.indexOf(name) < index).map((name) => `${key}: "${name}" is there twice`);
  });
  return [...problemsWith(ADDITION, addition), ...repeats];
}

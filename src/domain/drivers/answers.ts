// What the host accepts from the code in a sandbox.
import { SwampError } from "../common/errors.ts";
import { itemized } from "../common/text.ts";
import { stringsIn } from "../common/values.ts";
import { GARBAGE_COLLECTION, LIFETIME } from "../data/retention.ts";
import { slotsOf } from "../expressions/template.ts";
import { METHOD_KINDS } from "../models/model_type.ts";
import { REPORT_SCOPES } from "../reports/report.ts";
import { checkValue, formatProblem, type JsonSchema } from "../schemas/json_schema.ts";
import { BOOLEAN, listOf, mapOf, MAPPING, record, TEXT } from "../schemas/shapes.ts";

const NAMES = listOf(TEXT);
const PATH = listOf({ type: ["string", "number"] });
const ORIGIN = record({ path: TEXT });
const KEPT = { lifetime: LIFETIME, garbageCollection: GARBAGE_COLLECTION };
const SPEC = { description: TEXT, tags: mapOf(TEXT) };
const SCHEMA = record({
  json: MAPPING,
  fields: mapOf(TEXT),
  others: { enum: ["closed", "open", "record"] },
  sensitive: listOf(PATH),
}, { vaultPlaces: mapOf(record({}, { vaultName: TEXT, vaultKey: TEXT })) });

const DESCRIPTION = record({
  raw: TEXT,
  version: TEXT,
  methods: mapOf(record(
    { description: TEXT, kind: { enum: [...METHOD_KINDS] }, rollbackOnFailure: BOOLEAN, arguments: SCHEMA },
    { origin: ORIGIN },
  )),
  resources: mapOf(record({ schema: SCHEMA, ...KEPT }, { ...SPEC, sensitiveOutput: BOOLEAN, vaultName: TEXT })),
  files: mapOf(record({ contentType: TEXT, ...KEPT }, { ...SPEC, streaming: BOOLEAN })),
  checks: listOf(record({ name: TEXT, labels: NAMES }, { appliesTo: NAMES, origin: ORIGIN })),
  reports: NAMES,
  hasUpgrades: BOOLEAN,
}, { globalArguments: SCHEMA });

const ANSWERS = {
  probe: record({}, {
    problems: NAMES,
    summary: record({ export: { enum: ["model", "extension"] }, key: TEXT }, {
      title: TEXT,
      description: TEXT,
      reports: listOf(record({ name: TEXT, description: TEXT, scope: { enum: [...REPORT_SCOPES] }, labels: NAMES })),
    }),
  }),
  describe: record({
    description: DESCRIPTION,
    failures: mapOf(TEXT),
    collisions: listOf(record({ what: TEXT, name: TEXT }, { origin: ORIGIN })),
  }),
  validate: record({ ok: BOOLEAN }, {
    problems: listOf(record({ path: PATH, message: TEXT })),
    losses: listOf(record({ path: PATH, kind: TEXT })),
  }),
  upgrade: MAPPING,
} satisfies Record<string, JsonSchema>;

/** @throws SwampError unless the answer has the shape that the call asks for. */
export function believed<T>(call: keyof typeof ANSWERS, answer: unknown): T {
  const problems = checkValue(ANSWERS[call], answer ?? null).slice(0, 5).map(formatProblem);
  if (!problems.length) return answer as T;
  throw new SwampError("method_execution_failed", itemized(`The sandbox gave no valid answer to ${call}`, problems));
}

/**
 * An expression that code has put among the global arguments. They get saved, and the host would then evaluate it for
 * that code: any secret, variable or data.
 */
export function addedExpression(before: unknown, after: unknown): string | undefined {
  const sourcesIn = (value: unknown): string[] =>
    stringsIn(value).flatMap(({ text }) => slotsOf(text)).map(({ source }) => source);
  const known = new Set(sourcesIn(before));
  const added = sourcesIn(after).find((source) => !known.has(source));
  return added === undefined ? undefined : `\${{ ${added} }}`;
}

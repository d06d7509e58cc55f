import { defined, mapValues } from "../../domain/common/values.ts";
import type { Catalog } from "../../domain/extensions/catalog.ts";
import { type MethodView, methodViews, type SpecView, specViews } from "../../domain/models/type_views.ts";
import type { JsonSchema } from "../../domain/schemas/json_schema.ts";
import { requireType } from "../lookup/find_type.ts";

export interface TypeDetails {
  type: { raw: string; normalized: string };
  version: string;
  globalArguments?: JsonSchema;
  /** Only their names if `compact`. */
  dataOutputSpecs?: SpecView[] | string[];
  methods: MethodView[];
}

/** @throws SwampError if there is no such type. */
export async function describeType(catalog: Catalog, spelling: string, { compact = false } = {}): Promise<TypeDetails> {
  const { description } = await requireType(catalog, spelling);
  const show = (schema: JsonSchema): JsonSchema => compact ? outline(schema) : schema;
  const specs = specViews(description);
  return {
    type: { raw: spelling, normalized: description.type },
    version: description.version,
    globalArguments: description.globalArguments && show(description.globalArguments.json),
    dataOutputSpecs: compact ? specs?.map(({ specName }) => specName) : specs,
    methods: methodViews(description).map((method) => ({ ...method, arguments: show(method.arguments) })),
  };
}

function outline({ properties = {}, required }: JsonSchema): JsonSchema {
  return defined({
    properties: mapValues(properties, (field) => defined({ type: field.type, enum: field.enum })),
    required,
  });
}

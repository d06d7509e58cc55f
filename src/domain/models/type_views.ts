// A type as the JSON results show it.
import { defined } from "../common/values.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";
import type { FileSpec, MethodInfo, ResourceSpec, TypeDescription } from "./model_type.ts";

export interface MethodView {
  name: string;
  description: string;
  arguments: JsonSchema;
}

export type SpecView =
  | { specName: string; kind: "resource" } & ResourceSpec<JsonSchema>
  | { specName: string; kind: "file" } & FileSpec;

export function methodView({ name, description, arguments: schema }: MethodInfo): MethodView {
  return { name, description, arguments: schema.json };
}

export function methodViews(type: TypeDescription): MethodView[] {
  return Object.values(type.methods).map(methodView);
}

/** Resources, then files; `undefined` if the type has neither. */
export function specViews({ resources, files }: TypeDescription): SpecView[] | undefined {
  const views = [
    ...Object.entries(resources).map((
      [specName, { description, schema, lifetime, garbageCollection, tags }],
    ): SpecView => ({
      specName,
      kind: "resource",
      description,
      schema: schema.json,
      lifetime,
      garbageCollection,
      tags,
    })),
    ...Object.entries(files).map(([specName, spec]): SpecView => {
      const { description, contentType, lifetime, garbageCollection, streaming, tags } = spec;
      return { specName, kind: "file", description, contentType, lifetime, garbageCollection, streaming, tags };
    }),
  ];
  return views.length ? views.map(defined) : undefined;
}

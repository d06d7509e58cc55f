import { messageOf, SwampError } from "../common/errors.ts";
import { asJson, type Fields, isFields, mapValues, withInherited } from "../common/values.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";
import { plainSchema, type Schema } from "../schemas/schema.ts";
import { isZodLike, type ZodLike, zodSchema } from "../schemas/zod_schema.ts";
import type { CheckContext, MethodContext } from "./context.ts";
import {
  type CodeOrigin,
  type FileSpec,
  kindByName,
  type MethodKind,
  type ModelType,
  type ResourceSpec,
} from "./model_type.ts";
import { normalizeType } from "./type_name.ts";
import { isBehind } from "./type_version.ts";

/** Extensions use zod; built-in types use JSON Schema. */
type AnySchema = ZodLike | JsonSchema;

export interface MethodCode {
  description: string;
  arguments: AnySchema;
  kind?: MethodKind;
  rollbackOnFailure?: boolean;
  execute(args: never, context: MethodContext): unknown;
}

export interface CheckCode {
  labels?: string[];
  appliesTo?: string[];
  execute(context: CheckContext): unknown;
}

/** What one file gives to a type: its own, or one that extends it. */
export interface TypePart {
  methods: Record<string, MethodCode>;
  checks?: Record<string, CheckCode>;
  resources?: Record<string, ResourceSpec<AnySchema>>;
}

/** A valid `export const model`. */
export interface ModelCode extends TypePart {
  type: string;
  version: string;
  globalArguments?: AnySchema;
  files?: Record<string, FileSpec>;
  upgrades?: { toVersion: string; upgradeAttributes(old: Fields): unknown }[];
  reports?: (string | { name: string })[];
}

export interface Sourced<T> {
  code: T;
  origin?: CodeOrigin;
}

export interface Collision {
  what: "method" | "check" | "resource";
  name: string;
  origin?: CodeOrigin;
}

/** A type whose code runs in this process. What an addition would replace is dropped, and reported to `onCollision`. */
export function inProcessType(
  base: Sourced<ModelCode>,
  additions: Sourced<TypePart>[] = [],
  onCollision: (collision: Collision) => void = () => {},
): ModelType {
  const model = base.code;
  const gather = <T>(what: Collision["what"], pick: (part: TypePart) => Record<string, T> | undefined) => {
    const members = new Map<string, Sourced<T>>();
    for (const { code: part, origin } of [base, ...additions]) {
      for (const [name, code] of Object.entries(pick(part) ?? {})) {
        if (members.has(name)) onCollision({ what, name, origin });
        else members.set(name, { code, origin });
      }
    }
    return Object.fromEntries(members);
  };
  const methods = gather("method", (part) => part.methods);
  const checks = gather("check", (part) => part.checks);
  const resources = gather("resource", (part) => part.resources);
  const globals = model.globalArguments && toSchema(model.globalArguments);
  const argumentSchemas = mapValues(methods, ({ code }) => toSchema(code.arguments));
  const resourceSchemas = mapValues(resources, ({ code }) => toSchema(code.schema));

  return {
    description: {
      type: normalizeType(model.type),
      raw: model.type,
      version: model.version,
      globalArguments: globals?.info,
      methods: mapValues(methods, ({ code, origin }, name) => ({
        name,
        description: code.description,
        kind: code.kind ?? kindByName(name),
        statesKind: code.kind !== undefined,
        rollbackOnFailure: code.rollbackOnFailure ?? false,
        arguments: argumentSchemas[name].info,
        origin,
      })),
      resources: mapValues(
        resources,
        ({ code }, name) => ({ ...withInherited(code), schema: resourceSchemas[name].info }),
      ),
      files: mapValues(model.files ?? {}, (spec) => withInherited(spec)),
      checks: Object.entries(checks)
        .map(([name, { code, origin }]) => ({ name, labels: code.labels ?? [], appliesTo: code.appliesTo, origin })),
      reports: (model.reports ?? []).map((report) => typeof report === "string" ? report : report.name),
      hasUpgrades: Boolean(model.upgrades?.length),
    },
    async validate(name, value, partial) {
      const schema = name === "globals"
        ? globals
        : "method" in name
        ? argumentSchemas[name.method]
        : resourceSchemas[name.resource];
      try {
        return await schema?.parse(value, partial) ?? { ok: true, value };
      } catch (error) {
        // A refinement or a transform threw.
        return { ok: false, problems: [{ path: [], message: messageOf(error) }] };
      }
    },
    upgrade: (from, values) => upgrade(model, from, values),
    check: async (name, context) => await checks[name].code.execute(context),
    execute: async (name, args, context) => await methods[name].code.execute(args as never, context),
  };
}

function toSchema(schema: AnySchema): Schema {
  return isZodLike(schema) ? zodSchema(schema) : plainSchema(schema);
}

async function upgrade(model: ModelCode, from: string | undefined, globals: Fields): Promise<Fields> {
  let current = structuredClone(globals);
  for (const step of (model.upgrades ?? []).filter(({ toVersion }) => isBehind(from, toVersion))) {
    try {
      const next = await step.upgradeAttributes(current);
      if (!isFields(next)) throw new Error("upgradeAttributes must return the new global arguments");
      current = next;
    } catch (error) {
      const message = `The upgrade of ${model.type} to ${step.toVersion} failed: ${messageOf(error)}`;
      throw new SwampError("method_execution_failed", message, {
        hint: "The definition is unchanged; mend that step.",
      });
    }
  }
  // As the file will hold them, so that this run and the next see the same.
  return asJson(current);
}

// Reads an evaluated entry for the registry's pages. Nothing has vouched for its shape, so every value is taken warily.
import { isNamedLikeSecret } from "../vaults/secret_names.ts";
import { type Fields, isFields, valueAt } from "../common/values.ts";
import { judge, type Kind } from "../extensions/kinds.ts";
import { branches, core, fieldsOf, isZodLike, kindOf, layers, type ZodLike } from "../schemas/zod_like.ts";

export interface Contents {
  /** Its item in the content metadata of its kind, but for the file's name. */
  item?: Fields;
  /** Likewise, for what it adds to another type. */
  addition?: Fields;
  /** A model's `toVersion`s, in order. */
  upgrades: string[];
  /** Text fields that are named like a secret and not marked as one. */
  unmarked: string[];
  /** Why the loader would refuse it. */
  problems: string[];
}

/** The name under which a module that joins several entries exports the nth. */
export function jointName(index: number): string {
  return `__swamp_entry${index}`;
}

/** Of the module, or of each entry that it joins. */
export function readContents(kind: Kind, module: Fields): Contents[] {
  const joined: Fields[] = [];
  while (jointName(joined.length) in module) joined.push(mapping(module[jointName(joined.length)]));
  return (joined.length ? joined : [module]).map((entry) => contentsOf(kind, entry));
}

function contentsOf(kind: Kind, module: Fields): Contents {
  const [main, added] = [mapping(module[kind.name]), mapping(kind.name === "model" && module.extension)];
  const verdict = judge(kind, module);
  const describe = kind.name === "model" ? describeModel : kind.name === "report" ? describeReport : describeProvider;
  return {
    item: text(main[kind.name === "report" ? "name" : "type"]) ? describe(main) : undefined,
    addition: text(added.type)
      ? { extendsType: added.type, methods: describeMethods(added), resources: describeSpecs(added.resources) }
      : undefined,
    upgrades: list(main.upgrades).map((step) => text(valueAt(step, ["toVersion"]))),
    unmarked: [...new Set([main, added].flatMap(schemasOf).flatMap((schema) => unmarkedSecrets(schema, [])))],
    problems: "problems" in verdict ? verdict.problems : [],
  };
}

export function text(value: unknown): string {
  return typeof value === "string" ? value : "";
}

export function list(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function mapping(value: unknown): Fields {
  return isFields(value) ? value : {};
}

/** Those of a mapping, or of a list of mappings as an addition has. */
function members(value: unknown): [string, Fields][] {
  return [value].flat().flatMap((one) => Object.entries(mapping(one))).map(([key, item]) => [key, mapping(item)]);
}

function describeModel(model: Fields): Fields {
  return {
    type: model.type,
    version: text(model.version),
    globalArguments: describeFields(model.globalArguments),
    methods: describeMethods(model),
    resources: describeSpecs(model.resources),
    files: describeSpecs(model.files, "contentType"),
  };
}

function describeMethods({ methods }: Fields): Fields[] {
  return members(methods).map(([name, method]) => ({
    name,
    description: text(method.description),
    arguments: describeFields(method.arguments),
  }));
}

function describeSpecs(specs: unknown, detail = "lifetime"): Fields[] {
  return members(specs).map(([key, spec]) => ({
    key,
    description: text(spec.description),
    [detail]: text(spec[detail]),
  }));
}

function describeProvider({ type, name, description, configSchema }: Fields): Fields {
  return {
    type,
    name: text(name),
    description: text(description),
    hasConfigSchema: configSchema !== undefined,
    configFields: describeFields(configSchema),
  };
}

function describeReport({ name, description, scope, labels }: Fields): Fields {
  return { name, description: text(description), scope: text(scope), labels: list(labels).map(text) };
}

function fieldsIn(schema: unknown): [string, ZodLike][] {
  return isZodLike(schema) ? Object.entries(fieldsOf(branches(schema))).filter(([, field]) => isZodLike(field)) : [];
}

function describeFields(schema: unknown): Fields[] {
  return fieldsIn(schema).map(([name, field]) => {
    const all = layers(field);
    const decisive = all.map(kindOf).find((kind) => /^(default|prefault|nullable|(non)?optional)$/.test(kind));
    return {
      name,
      type: kindOf(core(field)),
      description: all.map((layer) => text(mapping(layer).description)).find(Boolean) ?? "",
      required: decisive === undefined || decisive === "nonoptional",
    };
  });
}

function schemasOf({ globalArguments, configSchema, methods, resources }: Fields): unknown[] {
  return [
    globalArguments,
    configSchema,
    ...members(methods).map(([, method]) => method.arguments),
    ...members(resources).map(([, spec]) => !spec.sensitiveOutput && spec.schema),
  ];
}

function unmarkedSecrets(schema: unknown, above: ZodLike[]): string[] {
  return fieldsIn(schema).flatMap(([name, field]) => {
    const inner = core(field);
    if (layers(field).some((layer) => layer.meta?.()?.sensitive === true)) return [];
    if (kindOf(inner) === "string") return isNamedLikeSecret(name) ? [name] : [];
    // A recursive schema may build a fresh copy of itself at each level.
    if (above.includes(inner) || above.length > 3) return [];
    return unmarkedSecrets(inner, [...above, inner]).map((below) => `${name}.${below}`);
  });
}

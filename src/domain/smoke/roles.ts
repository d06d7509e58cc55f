// What a method does, and to what, as far as its name and its schema tell.
import { type Fields, isFields, own } from "../common/values.ts";
import { kindByName, type MethodInfo, type MethodKind, type TypeDescription } from "../models/model_type.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";

/** One use of a method. One whose enum picks the resource has a use for each value. */
export interface Use {
  method: MethodInfo;
  kind: MethodKind;
  resource: string;
  schema: JsonSchema;
  /** The argument that picks the resource. */
  picks: Fields;
}

/** A name like `getOrCreate` or `find_and_replace` promises more than a read. */
const JOINS = ["and", "or", "then"];
const PICKER = /^(resource|entity|object|item|collection)?(type|kind)?$/;
const GENERIC_SPEC = /^(state|resource|result|main|data|info|item|output|current)$/;
const IDENTITY = /^(.*?)(?:(name|slug)|id|identifier|uuid|uid|arn)s?$/;

export function wordsOf(name: string): string[] {
  return name.replace(/([a-z\d])([A-Z])/g, "$1 $2").toLowerCase().match(/[a-z\d]+/g) ?? [];
}

export function singular(noun: string): string {
  return noun.replace(/ies$/, "y").replace(/(?<=ss|x|ch|sh)es$|(?<![su])s$/, "");
}

export function nounFor(name: string): string {
  return singular(wordsOf(name).join("-"));
}

/** What a bare `create` makes, by each name that it has: that of the type's only resource, and the type's own. */
function ownNouns({ type, resources, methods, globalArguments }: TypeDescription): string[] {
  const [spec, ...others] = Object.keys(resources);
  const names = [...spec && !others.length && !GENERIC_SPEC.test(spec) ? [spec] : [], type.split("/").at(-1) ?? ""];
  // It is a widget too, if all that `delete` needs is a `widgetId` that `create` cannot have been given.
  const [key = "", ...more] = methods.delete?.arguments.json.required ?? [];
  const isNew = !more.length && !(key in { ...methods.create?.arguments.fields, ...globalArguments?.fields });
  const stem = isNew && /^(.+)(Id|_id)$/.exec(key)?.[1];
  return [...names, ...stem ? [stem] : []].map((name) => nounFor(name) || "resource");
}

export function roleOf(type: TypeDescription, method: MethodInfo): Pick<Use, "kind" | "resource"> {
  const words = wordsOf(method.name);
  // `widget_list` reads only beside a `widget_create`: `allow_list` and `mark_read` do not.
  const sibling = [...words.slice(0, -1), "create"].join();
  const verbIsLast = Object.keys(type.methods).some((name) => wordsOf(name).join() === sibling);
  const [verb = "", ...noun] = verbIsLast ? [...words.slice(-1), ...words.slice(0, -1)] : words;
  const isPlain = !noun.some((word) => JOINS.includes(word));
  return {
    kind: method.statesKind ? method.kind : isPlain ? kindByName(verb) : "action",
    resource: noun.join("-") || ownNouns(type)[0],
  };
}

/** Whether the method may be one that updates or deletes, such as `bulk_delete`. */
export function mayAlter(type: TypeDescription, method: MethodInfo): boolean {
  const kinds = [roleOf(type, method).kind, ...wordsOf(method.name).map(kindByName)];
  return kinds.includes("update") || kinds.includes("delete");
}

export function usesOf(type: TypeDescription, method: MethodInfo): Use[] {
  const role = roleOf(type, method);
  const branches = branchesOf(method);
  const deletes = Object.values(type.methods).filter((other) => roleOf(type, other).kind === "delete");
  const picks = ([key, field]: [string, JsonSchema]): boolean => {
    const values = choicesOf(field);
    if (!values.some((value) => typeof value === "string")) return false;
    const isShared = !deletes.length || deletes.some((other) => key in other.arguments.fields);
    // A bare `type` is as often a property, such as that of a DNS record. It picks if a delete takes it too.
    if (PICKER.test(wordsOf(key).join("")) && (isShared || !/^(type|kind)$/.test(key))) return true;
    return areAmong(values, isShared ? Object.keys(type.resources) : deletes.map((one) => roleOf(type, one).resource));
  };
  const uses = branches.flatMap((schema) => {
    const [key, field] = Object.entries(schema.properties ?? {}).find(picks) ?? [];
    return key && field
      ? choicesOf(field).map((value) => ({
        ...role,
        method,
        schema,
        resource: picked(method, role, value),
        picks: { [key]: value },
      }))
      : [];
  });
  return uses.length ? uses : [{ ...role, method, schema: branches[0], picks: {} }];
}

/** Whether there are several values, and each is one of these nouns. */
export function areAmong(values: unknown[], nouns: string[]): boolean {
  return values.length > 1 && values.every((value) => nouns.map(nounFor).includes(nounFor(`${value}`)));
}

/** What a call with these arguments is about. */
export function resourceOf(type: TypeDescription, method: MethodInfo, args: Fields): string {
  const [key] = Object.keys(usesOf(type, method)[0].picks);
  const role = roleOf(type, method);
  return key ? picked(method, role, args[key] ?? method.arguments.json.properties?.[key]?.default) : role.resource;
}

/** With `resourceType: server`, `delete` is about a server, but `delete_tag` and `delete_all` are not. */
function picked({ name }: MethodInfo, { resource }: Pick<Use, "resource">, value: unknown): string {
  const isGeneric = wordsOf(name).length === 1 || /^(resource|entity|object|item)$/.test(singular(resource));
  return isGeneric ? `${value}` : `${value}-${resource}`;
}

function branchesOf({ arguments: { json } }: MethodInfo): JsonSchema[] {
  const branches = json.oneOf ?? json.anyOf;
  return Array.isArray(branches) && branches.length && branches.every(isFields) ? branches : [json];
}

export function choicesOf(field: JsonSchema): unknown[] {
  const inner = Array.isArray(field.anyOf) ? field.anyOf.flatMap(choicesOf) : [];
  return field.enum ?? (field.const === undefined ? inner : [field.const]);
}

/** Whether an argument says which one of a resource is meant. `zoneId` does for a zone, but not for a record. */
export function identityOf(type: TypeDescription, resource: string, key: string): "name" | "id" | undefined {
  const nouns = (ownNouns(type)[0] === resource ? ownNouns(type) : [resource]).map(wordsOf)
    .flatMap((words) => [words.join(""), words.at(-1) ?? ""]).map(singular);
  const flat = wordsOf(key).join("");
  if (nouns.includes(flat)) return "name";
  const [, stem, name] = IDENTITY.exec(flat) ?? [];
  return ["", "resource", "new", ...nouns].includes(stem) ? name ? "name" : "id" : undefined;
}

export function isText(schema: JsonSchema, key: string): boolean {
  const field = own(schema.properties, key) ?? {};
  const branches = [field, ...Array.isArray(field.anyOf) ? field.anyOf : []];
  return branches.some(({ type }) => type === "string") && !choicesOf(field).length;
}

import { SwampError } from "../common/errors.ts";
import { sha256 } from "../common/hash.ts";
import { isUuid } from "../common/text.ts";
import {
  canonicalJson,
  defined,
  type Fields,
  filterEntries,
  isFields,
  mapValues,
  own,
  withoutNulls,
} from "../common/values.ts";
import type { Tags } from "../data/metadata.ts";
import { GARBAGE_COLLECTION, LIFETIME, type Retention } from "../data/retention.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";
import {
  conform,
  FILLED_TEXT,
  listOf,
  mapOf,
  MAPPING,
  POSITIVE_INTEGER,
  record,
  TEXT,
  textWhere,
} from "../schemas/shapes.ts";
import { INPUTS_SCHEMA } from "./inputs.ts";
import { normalizeType } from "./type_name.ts";

/** Which reports a definition or a workflow asks for. */
export interface ReportChoice {
  require?: (string | { name: string; methods?: string[] })[];
  skip?: string[];
}

/** A model: a named instance of a type. */
export interface Definition {
  /** Normalised. */
  type: string;
  typeVersion?: string;
  id: string;
  name: string;
  version: number;
  tags: Tags;
  globalArguments: Fields;
  methods: Record<string, { arguments?: Fields }>;
  inputs?: JsonSchema;
  checks?: { require?: string[]; skip?: string[] };
  reports?: ReportChoice;
  resources?: Record<string, Partial<Retention> & { vaultName?: string }>;
  driver?: string;
  driverConfig?: Fields;
}

const PLAIN_NAME = /^[a-z0-9][a-z0-9_-]{0,63}$/;
export const SCOPED_NAME = /^@[a-z0-9_-]+(\/[a-z0-9_-]+)+$/;

/** Files from before the rule for new names may hold almost any. */
function isStoredName(name: string): boolean {
  return name !== "" && !/\.\.|[\\\0]/.test(name) && (!name.includes("/") || SCOPED_NAME.test(name));
}

export function assertNewName(name: string): void {
  if (PLAIN_NAME.test(name) || (SCOPED_NAME.test(name) && name.length <= 64)) return;
  const suggestion = name.toLowerCase().replace(/[^a-z0-9_]+/g, "-").replace(/^[-_]+|-+$/g, "").slice(0, 64);
  throw new SwampError(
    "validation_failed",
    `Invalid model name "${name}": use at most 64 lower-case letters, digits, "-" and "_", starting with a letter ` +
      `or a digit, or a scoped name such as @team/name`,
    { hint: suggestion && `For example: ${suggestion}` },
  );
}

/** Where a definition belongs, below the folder that holds definitions. */
export function definitionFile({ type, name, id }: Definition): string {
  return `${type}/${PLAIN_NAME.test(name) ? name : id}.yaml`;
}

const NAMES = listOf(TEXT);
export const STORED_NAME: JsonSchema = textWhere(
  isStoredName,
  'must not be empty or hold "..", "\\" or, unless it is scoped like @team/name, "/"',
);
export const REPORT_CHOICE: JsonSchema = record({}, {
  require: listOf({ ...record({ name: TEXT }, { methods: NAMES }), type: ["string", "object"] }),
  skip: NAMES,
});
const DEFINITION = record({
  type: FILLED_TEXT,
  id: textWhere(isUuid, "must be a UUID"),
  name: STORED_NAME,
  version: POSITIVE_INTEGER,
}, {
  typeVersion: TEXT,
  tags: mapOf(TEXT),
  globalArguments: MAPPING,
  methods: mapOf(record({}, { arguments: MAPPING })),
  inputs: INPUTS_SCHEMA,
  checks: record({}, { require: NAMES, skip: NAMES }),
  reports: REPORT_CHOICE,
  resources: mapOf(record({}, { lifetime: LIFETIME, garbageCollection: GARBAGE_COLLECTION, vaultName: TEXT })),
  driver: TEXT,
  driverConfig: MAPPING,
});

/**
 * A parsed file as a definition. `folderType` stands in for a missing `type`.
 * @throws SwampError that names the file and every field at fault.
 */
export function toDefinition(document: unknown, file: string, folderType?: string): Definition {
  const tidy = isFields(document) ? tidied(document, folderType) : document;
  const given = conform<Definition>(DEFINITION, tidy, "model definition", file);
  const { type, typeVersion, id, name, version, tags = {}, globalArguments = {}, methods = {}, ...rest } = given;
  return defined({ type, typeVersion, id, name, version, tags, globalArguments, methods, ...rest });
}

/** Keeps the known keys. One that was left without a value (`tags:`) is as good as absent. */
function tidied(document: Fields, folderType: string | undefined): Fields {
  const entries = (map: unknown): unknown => isFields(map) ? mapValues(map, (entry) => withoutNulls(entry ?? {})) : map;
  const known = filterEntries(
    document,
    (key, value) => value !== null && own(DEFINITION.properties, key) !== undefined,
  );
  const { type = folderType, typeVersion } = known;
  return {
    ...known,
    type: typeof type === "string" ? normalizeType(type) : type,
    typeVersion: typeof typeVersion === "number" ? undefined : typeVersion,
    methods: entries(known.methods),
    checks: withoutNulls(known.checks),
    reports: withoutNulls(known.reports),
    resources: entries(known.resources),
  };
}

export function storedArguments(definition: Definition, method: string): Fields {
  return own(definition.methods, method)?.arguments ?? {};
}

export function definitionHash(definition: Definition): Promise<string> {
  return sha256(canonicalJson({ ...definition, type: undefined, typeVersion: undefined }));
}

export function newDefinition(
  { type, version }: { type: string; version: string },
  name: string,
  globalArguments: Fields,
): Definition {
  return {
    type,
    typeVersion: version,
    id: crypto.randomUUID(),
    name,
    version: 1,
    tags: {},
    globalArguments,
    methods: {},
  };
}

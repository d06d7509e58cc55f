// What a registry's answers must hold, and what stands in for whatever they may leave out.
import { type Fields, filterEntries, isFields } from "../common/values.ts";
import { isTypeVersion } from "../models/type_version.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";
import { BOOLEAN, FILLED_TEXT, listOf, MAPPING, record, TEXT, textWhere } from "../schemas/shapes.ts";
import {
  type ContentMetadata,
  type ExtensionRecord,
  type Identity,
  METADATA_LISTS,
  type SearchPage,
} from "./registry.ts";

/** `read` is called only for an answer that fits the schema. */
export interface Answer<T> {
  schema: JsonSchema;
  read(answer: never): T;
}

/** Text that a terminal shows and does not obey: no escape, no return, no change of direction. */
export function printable(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(/(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

const COUNT: JsonSchema = { type: "integer" };
const TEXTS = listOf(TEXT);
/** An empty one is none. */
const VERSION = textWhere((text) => !text || isTypeVersion(text), "must read YYYY.MM.DD.N");

/** A mapping whose optional keys may also be null. */
function lenient(required: Record<string, JsonSchema>, optional: Record<string, JsonSchema>): JsonSchema {
  const orNull = Object.entries(optional).map(([key, { type, rule, ...rest }]) => [key, {
    ...rest,
    type: [type, "null"],
    rule: (value: never) => value === null ? undefined : rule?.(value),
  }]);
  return record(required, Object.fromEntries(orNull));
}

const ABSENT = {
  description: "",
  latestVersion: null,
  latestRc: null,
  latestBeta: null,
  dependencies: [],
  deprecatedAt: null,
  deprecatedByUserId: null,
  deprecationReason: null,
  supersededBy: null,
  isPrivate: false,
};

export const RECORD: Answer<ExtensionRecord> = {
  schema: lenient({ name: FILLED_TEXT }, {
    description: TEXT,
    latestVersion: VERSION,
    latestRc: VERSION,
    latestBeta: VERSION,
    dependencies: TEXTS,
    platforms: TEXTS,
    labels: TEXTS,
    contentTypes: TEXTS,
    deprecatedAt: TEXT,
    deprecationReason: TEXT,
    supersededBy: TEXT,
    isPrivate: BOOLEAN,
  }),
  read: (found: Fields) =>
    ({
      ...found,
      ...structuredClone(filterEntries(ABSENT, (key) => !found[key])),
    }) as ExtensionRecord,
};

export const SEARCH_PAGE: Answer<SearchPage> = {
  schema: record({ extensions: listOf(RECORD.schema), meta: record({ total: COUNT, page: COUNT, perPage: COUNT }) }),
  read: ({ extensions, meta: { total, page, perPage } }: SearchPage) => ({
    extensions: extensions.map((found) => RECORD.read(found as never)),
    meta: { total, page, perPage },
  }),
};

export const METADATA_SCHEMAS = Object.fromEntries(METADATA_LISTS.map((list) => [list, listOf(MAPPING)]));

/** Every list, and nothing else. */
export function toMetadata(lists: Fields | null | undefined): ContentMetadata {
  return Object.fromEntries(METADATA_LISTS.map((list) => [list, lists?.[list] ?? []])) as ContentMetadata;
}

export const LATEST: Answer<{ version: string; metadata: ContentMetadata } | undefined> = {
  schema: lenient({}, {
    latestVersion: VERSION,
    latestVersionDetail: lenient({}, { version: VERSION, ...METADATA_SCHEMAS }),
  }),
  read(answer: { latestVersion?: string; latestVersionDetail?: { version?: string } }) {
    const version = answer.latestVersionDetail?.version || answer.latestVersion;
    return version ? { version, metadata: toMetadata(answer.latestVersionDetail) } : undefined;
  },
};

export const CHECKSUM: Answer<string | undefined> = {
  // The key is required, or any stray answer would switch verification off.
  schema: {
    ...lenient({}, { checksum: textWhere((text) => /^[0-9a-f]{64}$/i.test(text), "must be 64 hex digits") }),
    type: ["object", "null"],
    required: ["checksum"],
  },
  read: (answer: { checksum: string | null } | null) => answer?.checksum?.toLowerCase(),
};

/** `undefined` for a key that the registry does not know. */
export const WHOAMI: Answer<Identity | undefined> = {
  schema: lenient({ authenticated: BOOLEAN }, {
    username: TEXT,
    collectiveSlug: TEXT,
    scopes: TEXTS,
    organizations: listOf(record({ slug: TEXT })),
  }),
  read(answer: { authenticated: boolean; collectiveSlug?: string; organizations?: { slug: string }[] }) {
    const slugs = [...answer.organizations?.map(({ slug }) => slug) ?? [], ...[answer.collectiveSlug ?? []].flat()];
    return answer.authenticated ? { ...answer, collectives: [...new Set(slugs)] } : undefined;
  },
};

/** An answer of which only these texts are used. */
export function texts<Key extends string>(...keys: Key[]): Answer<Record<Key, string>> {
  return { schema: record(Object.fromEntries(keys.map((key) => [key, FILLED_TEXT]))), read: (answer) => answer };
}

export const ANY_JSON: Answer<Fields> = { schema: {}, read: (answer: unknown) => isFields(answer) ? answer : {} };

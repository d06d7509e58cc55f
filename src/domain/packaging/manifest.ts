import { SwampError } from "../common/errors.ts";
import { type Fields, filterEntries, isFields } from "../common/values.ts";
import { isTypeVersion } from "../models/type_version.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";
import { conform, FILLED_TEXT, listOf, record, TEXT, textWhere } from "../schemas/shapes.ts";
import { isExtensionName } from "./names.ts";

export const MANIFEST_FILE = "manifest.yaml";

/** What an extension can provide. Each is a list in the manifest and a folder in the archive. */
export const CONTENT_KINDS = ["models", "workflows", "vaults", "drivers", "datastores", "reports", "skills"] as const;

const PATH_LISTS = [...CONTENT_KINDS, "additionalFiles", "binaries", "include"] as const;
const LISTS = [...PATH_LISTS, "labels", "platforms", "dependencies"] as const;

/** A valid `manifest.yaml`, with every list present. */
export interface Manifest extends Record<typeof LISTS[number], string[]> {
  manifestVersion: 1;
  name: string;
  version: string;
  description?: string;
  repository?: string;
  releaseNotes?: string;
  paths?: { base?: "typedDir" | "manifest" };
}

/** Whether a path stays below the folder that it is relative to, on any platform. */
export function staysBelow(path: string): boolean {
  return !/^[/\\]/.test(path) && !path.split(/[/\\]/).includes("..");
}

const PATH = textWhere((path) => path !== "" && staysBelow(path), 'must be a relative path without ".."');

/** The fields that a manifest and a request to publish it have in common. */
export const PUBLISHED_FIELDS = {
  name: textWhere(isExtensionName, "must read @collective/name, in lower-case letters, digits, _ and -"),
  version: textWhere(isTypeVersion, "must read YYYY.MM.DD.N, with a real date"),
  description: TEXT,
  repository: textWhere((text) => URL.canParse(text), "must be a URL"),
  releaseNotes: {
    type: "string",
    rule: ({ length }: string) => length > 5000 ? `takes at most 5000 characters, has ${length}` : undefined,
  },
  labels: { ...listOf(FILLED_TEXT), maxItems: 20 },
  platforms: listOf(FILLED_TEXT),
  dependencies: listOf(textWhere((text) => text.includes("/"), "must read @collective/name, with or without @VERSION")),
} satisfies Record<string, JsonSchema>;

const { name, version, ...OPTIONAL } = PUBLISHED_FIELDS;
const FORMAT = record({ manifestVersion: { enum: [1] } });
const MANIFEST = record({ name, version }, {
  ...OPTIONAL,
  ...Object.fromEntries(PATH_LISTS.map((key) => [key, listOf(PATH)])),
  paths: { ...record({}, { base: { enum: ["typedDir", "manifest"] } }), additionalProperties: false },
});

/** @throws SwampError that names the file and every field at fault. */
export function toManifest(document: unknown, file: string): Manifest {
  const filled = isFields(document) ? filterEntries(document, (_key, value) => value !== null) : document;
  conform(FORMAT, filled, "manifest", file);
  const manifest = {
    ...Object.fromEntries(LISTS.map((key) => [key, []])),
    ...conform<Fields>(MANIFEST, filled, "manifest", file),
  } as unknown as Manifest;
  if (CONTENT_KINDS.some((kind) => manifest[kind].length)) return manifest;
  throw new SwampError("invalid_file", "the manifest lists nothing to ship", {
    place: { file },
    hint: `List at least one entry under ${CONTENT_KINDS.join(", ")}.`,
  });
}

// Which datastore a repository uses, from SWAMP_DATASTORE or `.swamp.yaml`.
import { resolve } from "pathe";
import { SwampError } from "../common/errors.ts";
import { shallowJson } from "../common/json_text.ts";
import { defined, type Fields, filterEntries, isFields, own, withoutNulls } from "../common/values.ts";
import { conform, FILLED_TEXT, listOf, MAPPING, POSITIVE_INTEGER, record, TEXT, textWhere } from "../schemas/shapes.ts";

export const FILESYSTEM = "filesystem";
const S3_EXTENSION = "@swamp/s3-datastore";
// deno-fmt-ignore
export const DIRECTORIES: readonly string[] = [
  "auto-definitions", "definitions-evaluated", "workflows-evaluated", "data", "outputs", "workflow-runs", "audit",
  "telemetry", "logs", "files",
];
const S3_KEYS = ["bucket", "prefix", "region", "endpoint", "forcePathStyle"];

export interface DatastoreSettings {
  type: string;
  /** What the type's provider is made with. For the filesystem it is `{path}`, absolute. */
  config: Fields;
  directories: readonly string[];
  exclude?: string[];
  namespace?: string;
  hydrationStrategy?: "full" | "lazy";
  syncTimeoutMs?: number;
}

export interface Surroundings {
  /** What a relative path starts from. */
  base: string;
  env: Record<string, string>;
}

function isAlwaysLocal(folder: string): boolean {
  return /^(secrets|(\w+-)?bundles|pulled-extensions|skill-index|locks|unpushed)$/.test(folder);
}

export function isNamespace(text: string): boolean {
  return /^[a-z0-9]([a-z0-9-]{0,62}[a-z0-9])?$/.test(text) && !DIRECTORIES.includes(text) && !isAlwaysLocal(text);
}

const NAMESPACE = textWhere(
  isNamespace,
  'must be 1 to 64 of a-z, 0-9 and inner "-", and not the name of a folder of swamp\'s own',
);

const BLOCK = record({ type: FILLED_TEXT }, {
  path: FILLED_TEXT,
  config: MAPPING,
  directories: listOf(textWhere((text) => /^\w[\w.-]*$/.test(text), "must be the name of a folder")),
  exclude: listOf(TEXT),
  namespace: NAMESPACE,
  hydrationStrategy: { enum: ["full", "lazy"] },
  syncTimeoutMs: POSITIVE_INTEGER,
});

export function assertNamespace(slug: string): void {
  const problem = NAMESPACE.rule?.(slug as never);
  if (problem) throw new SwampError("validation_failed", `A namespace ${problem}`, { hint: "Choose another." });
}

/** @throws SwampError that names the variable, or the file and the key. */
export function readSettings(
  block: Fields | undefined,
  file: string,
  around: Surroundings,
  onOldForm: (advice: string) => void,
): DatastoreSettings {
  const variable = around.env.SWAMP_DATASTORE;
  const source = variable ? "SWAMP_DATASTORE" : file;
  const given = variable ? blockOfVariable(variable) : block ?? { type: FILESYSTEM, path: ".swamp" };
  const isFilesystem = given.type === FILESYSTEM;
  const { datastore } = conform<{ datastore: Partial<DatastoreSettings> & { type: string; path?: string } }>(
    record({ datastore: isFilesystem ? { ...BLOCK, required: ["type", "path"] } : BLOCK }),
    { datastore: withoutNulls(given) },
    "datastore setting",
    source,
  );
  const { type, path = "", config = {}, directories = DIRECTORIES } = datastore;
  const { exclude, namespace, hydrationStrategy, syncTimeoutMs } = datastore;
  const rest = defined({ exclude, namespace, hydrationStrategy, syncTimeoutMs });
  const settings = { type, config, directories: directories.filter((name) => !isAlwaysLocal(name)), ...rest };
  if (isFilesystem) return { ...settings, config: { path: expandPath(path, source, around) } };
  if (type !== "s3") return settings;
  onOldForm(`${source} names the datastore type "s3", which is now ${S3_EXTENSION}`);
  return { ...settings, type: S3_EXTENSION, config: filterEntries(given, (key) => S3_KEYS.includes(key)) };
}

/** No error quotes the config, which may hold a credential. */
function blockOfVariable(value: string): Fields {
  const [, type, rest] = /^([^:]+):(.*)$/s.exec(value) ?? [];
  const refusal = (problem: string): SwampError =>
    new SwampError("invalid_usage", `Invalid SWAMP_DATASTORE: ${problem}`, {
      hint: `Set it to filesystem:PATH or TYPE:{"key":"value"}, or unset it.`,
    });
  if (!type) throw refusal(value.includes(":") ? `it has no type before its ":"` : `"${value}" has no ":"`);
  if (type === FILESYSTEM) return { type, path: rest };
  if (type === "s3") {
    const [bucket, ...prefix] = rest.split("/");
    if (!bucket) throw refusal(`"s3:" needs a bucket`);
    return defined({ type, bucket, prefix: prefix.join("/") || undefined });
  }
  const config = rest.trim() ? shallowJson(rest) : {};
  if (isFields(config)) return { type, config };
  throw refusal(`what follows "${type}:" is no JSON object`);
}

/** An absolute path, with a leading `~` and each `$VAR` or `${VAR}` expanded. */
export function expandPath(path: string, source: string, { base, env }: Surroundings): string {
  const expanded = path.replace(/^~(?=\/|$)|\$\{([A-Za-z_]\w*)\}|\$([A-Za-z_]\w*)/g, (_all, braced, bare) => {
    const name = braced ?? bare ?? "HOME";
    const value = own(env, name);
    if (value) return value;
    throw new SwampError("invalid_usage", `The datastore path "${path}" of ${source} needs ${name}, which is not set`, {
      hint: `Set ${name}, or change the path.`,
    });
  });
  return resolve(base, expanded);
}

// The `driverConfig` of the built-in drivers.
import { SwampError } from "../common/errors.ts";
import { itemized } from "../common/text.ts";
import { type Fields, filterEntries, formatPath, mapValues, stringsIn, withoutNulls } from "../common/values.ts";
import { checkValue, formatProblem, type JsonSchema, type Problem } from "../schemas/json_schema.ts";
import { FILLED_TEXT, listOf, mapOf, POSITIVE_INTEGER, record, textWhere } from "../schemas/shapes.ts";
import type { Redactor } from "../vaults/redactor.ts";

export interface DockerConfig {
  image: string;
  bundleImage?: string;
  command?: string;
  /** Milliseconds. */
  timeout?: number;
  network?: string;
  memory?: string;
  cpus?: string;
  volumes?: string[];
  env?: Record<string, string>;
  extraArgs?: string[];
}

export const GRANTS = ["net", "read", "write", "run", "env"] as const;

export interface SandboxConfig extends Partial<Record<typeof GRANTS[number], string[]>> {
  /** Milliseconds. */
  timeout?: number;
  /** Megabytes. */
  memory?: number;
}

const WORD = textWhere((text) => !text.includes("\0"), "must hold no NUL");
const NAME = textWhere((text) => /^[^\s\0-][^\0]*$/.test(text), 'must not be empty or begin with "-"');
const TIMEOUT: JsonSchema = {
  type: "number",
  rule: (ms: number) => ms > 0 ? undefined : `must be milliseconds above zero, got ${ms}`,
};

const DOCKER = record({ image: NAME }, {
  bundleImage: NAME,
  command: NAME,
  timeout: TIMEOUT,
  network: WORD,
  memory: WORD,
  cpus: WORD,
  volumes: listOf(WORD),
  env: mapOf(WORD),
  extraArgs: listOf(WORD),
});

/** Deno parts its lists at commas, and has no way to quote one. */
const PATHS = listOf(textWhere((text) => /^[^,\0]+$/.test(text), "must not be empty or hold a comma"));
const HOST = /^(\*|(\*\.)?[\w-]+(\.[\w-]+)*(:\d{1,5})?|\[[\da-f:.]+\](:\d{1,5})?|[\d.]+\/\d+)$/i;

const SANDBOX: JsonSchema = {
  ...record({}, {
    net: listOf(textWhere((text) => HOST.test(text), "must be a host, such as api.example.com or 10.0.0.7:5432")),
    read: PATHS,
    write: PATHS,
    run: PATHS,
    env: listOf(textWhere((text) => /^(\*|[\w.-]+\*?)$/.test(text), "must be a name, such as REGION or AWS_*")),
    timeout: TIMEOUT,
    memory: POSITIVE_INTEGER,
  }),
  // A misspelt limit must not pass for none.
  additionalProperties: false,
};

export function invalidConfig(driver: string, problems: Problem[]): SwampError {
  return new SwampError(
    "validation_failed",
    itemized(`Invalid driverConfig for ${driver}`, problems.map(formatProblem)),
    {
      hint: `Correct it beside "driver: ${driver}", or as defaultDriverConfig in .swamp.yaml.`,
    },
  );
}

/** Whatever `inArguments` picks would be on a command line, where other users can read it. */
function checked<T>(driver: string, schema: JsonSchema, given: Fields, inArguments: Fields, redactor?: Redactor): T {
  const config = withoutNulls(given);
  const problems = [
    ...checkValue(schema, config),
    ...stringsIn(inArguments).filter(({ text }) => redactor && redactor.text(text) !== text)
      .map(({ path }) => ({ path: [formatPath(path)], message: "holds a secret, which no command line may show" })),
  ];
  if (problems.length) throw invalidConfig(driver, problems);
  return config as T;
}

/** @throws SwampError that names each key at fault. */
export function dockerConfig(given: Fields, redactor?: Redactor): DockerConfig {
  return checked("docker", DOCKER, given, filterEntries(given, (key) => key !== "env"), redactor);
}

/** @throws SwampError that names each key at fault. */
export function sandboxConfig(given: Fields, redactor?: Redactor): SandboxConfig {
  return checked("sandbox", SANDBOX, given, given, redactor);
}

/** @throws SwampError that names each key at fault. */
export function queueConfig(given: Fields): { url?: string; queue?: string } {
  const schema = { ...record({}, { url: FILLED_TEXT, queue: FILLED_TEXT }), additionalProperties: false };
  return checked("queue", schema, given, {});
}

/** Outside a run nothing evaluates expressions, so what they would grant is left out. */
export function withoutExpressions(config: Fields): Fields {
  const isLiteral = (value: unknown): boolean => typeof value !== "string" || !value.includes("${{");
  const literal = filterEntries(config, (_key, value) => isLiteral(value));
  return mapValues(literal, (value) => Array.isArray(value) ? value.filter(isLiteral) : value);
}

// The marked rows of the command table as tools, and a tool's arguments as a command line.
import { SwampError } from "../../domain/common/errors.ts";
import { itemized } from "../../domain/common/text.ts";
import { type Fields, filterEntries } from "../../domain/common/values.ts";
import { checkValue, formatProblem, type JsonSchema } from "../../domain/schemas/json_schema.ts";
import type { Tool } from "../../serve/mcp/server.ts";
import { allCommands, type Command, type Flag } from "../kit/command.ts";
import type { CommandLine } from "../kit/parse_args.ts";

export interface CommandTool {
  listing: Tool;
  /** Whether it is there without `--allow-run`. */
  onlyReads: boolean;
  /** Nothing is parsed, so no value can be taken for a flag. @throws SwampError if the schema is not met. */
  lineFor(given: Fields): CommandLine;
}

export function toolsOf(root: Command, allowRun: boolean): CommandTool[] {
  return allCommands(root).flatMap((path) => toolAt(path, allowRun) ?? []);
}

function toolAt(path: Command[], allowRun: boolean): CommandTool | undefined {
  const { tool, summary, details, args = [], flags = [] } = path[path.length - 1];
  if (!tool) return undefined;
  const name = path.slice(1).map((command) => command.name).join("_").replaceAll("-", "_");
  const forced = allowRun ? undefined : tool.readsWith;
  const offered = flags.filter((flag) => tool.flags?.includes(flag.name) && flag.name !== forced);
  // Where a flag can stand for an argument it does, since then an earlier argument may be left out.
  const standIns = flags.filter((flag) => args.some((arg) => arg.name === flag.name));
  const words = args.filter((arg) => !standIns.some((flag) => flag.name === arg.name));
  const schema = {
    type: "object" as const,
    properties: Object.fromEntries([
      ...args.map((arg) => [arg.name, { type: "string" }]),
      ...offered.map((flag) => [flag.name, schemaOf(flag)]),
    ]),
    required: args.filter(({ optional }) => !optional).map((arg) => arg.name),
    additionalProperties: false,
  };
  const onlyReads = tool.effect === "reads" || forced !== undefined;
  const runs = tool.effect === "runs" && !onlyReads;
  return {
    onlyReads,
    listing: {
      name,
      description: [`${summary}.`, tool.details ?? details, forced && `Here it always has --${forced}.`].filter(Boolean)
        .join(" "),
      inputSchema: schema,
      annotations: { readOnlyHint: onlyReads, destructiveHint: runs && !tool.readsWith, openWorldHint: runs },
    },
    lineFor(withNulls) {
      // Some models send null for what they leave out.
      const given = filterEntries(withNulls, (key) => withNulls[key] !== null);
      const problems = checkValue(schema, given).map(formatProblem);
      if (problems.length) throw new SwampError("invalid_usage", itemized(`Invalid arguments for ${name}`, problems));
      const set = [...standIns, ...offered].filter((flag) => (given[flag.name] ?? false) !== false);
      return {
        path,
        positionals: words.flatMap((arg) => given[arg.name] as string | undefined ?? []),
        flags: new Map([
          ...["json", ...forced ? [forced] : []].map((flag): [string, string[]] => [flag, []]),
          ...set.map((flag): [string, string[]] => [flag.name, valuesOf(flag, given[flag.name])]),
        ]),
      };
    },
  };
}

function schemaOf({ value, repeats, choices, asObject, description }: Flag): JsonSchema {
  if (asObject) return { type: "object", description: asObject };
  const one = { type: !value ? "boolean" : value === "N" ? "integer" : "string", enum: choices && [...choices] };
  return repeats ? { type: "array", items: one, description } : { ...one, description };
}

function valuesOf({ value, asObject }: Flag, given: unknown): string[] {
  return asObject ? [JSON.stringify(given)] : value ? [given].flat().map(String) : [];
}

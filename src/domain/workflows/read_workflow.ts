import { messageOf, showValue, SwampError } from "../common/errors.ts";
import { didYouMean } from "../common/suggest.ts";
import { firstFew, itemized } from "../common/text.ts";
import { type Fields, isFields, own, type Path, valueAt } from "../common/values.ts";
import { type Locator, locatorFor } from "../files/locate.ts";
import { parseDocument } from "../files/parse.ts";
import { checkValue, formatProblem, type Problem } from "../schemas/json_schema.ts";
import { A_CONDITION, CONDITION, type Shape, TASK, WORKFLOW } from "./format.ts";
import type { Workflow } from "./workflow.ts";

/** What other tools call our keys. No measure of spelling would find these. */
const FOREIGN_KEYS: Record<string, string> = {
  needs: "dependsOn",
  after: "dependsOn",
  requires: "dependsOn",
  if: "guard",
  when: "guard",
  "continue-on-error": "allowFailure",
  matrix: "forEach",
  on: "trigger",
  schedule: "trigger",
  run: "task",
};
/** Reading stops here: a file with more is no workflow at all, and may have millions. */
const MOST_PROBLEMS = 1000;

/** A file that is YAML, but no workflow. */
export class InvalidWorkflow extends SwampError {
  constructor(file: string, readonly problems: Problem[], locate?: Locator) {
    const shown = firstFew(
      problems,
      (problem) =>
        (locate && problems.length > 1 ? `line ${locate(problem.path).line}: ` : "") + formatProblem(problem),
    );
    super("invalid_file", itemized("not a valid workflow", shown), {
      place: locate?.(problems[0].path) ?? { file },
      hint: "Correct the file; swamp workflow schema get has the whole format.",
    });
  }
}

/**
 * A parsed file as a workflow, with its defaults. Repeated names and cycles pass, and so does any schedule.
 * @throws InvalidWorkflow that names every key at fault.
 */
export function toWorkflow(document: unknown, file: string): Workflow {
  const { workflow, problems } = readWorkflow(document);
  if (problems.length) throw new InvalidWorkflow(file, problems);
  return workflow;
}

/**
 * As `toWorkflow`, from the file's text: the schedule is checked too, and an error has its line and column. An `id`
 * replaces whatever the text has.
 */
export async function parseWorkflow(text: string, file: string, id?: string): Promise<Workflow> {
  const document = parseDocument(text, file);
  const { workflow, problems } = readWorkflow(id && isFields(document) ? { ...document, id } : document);
  const schedule = valueAt(document, ["trigger", "schedule"]);
  const message = typeof schedule === "string" && await cronProblem(schedule);
  if (message) problems.push({ path: ["trigger", "schedule"], message });
  if (!problems.length) return workflow;
  const locate = await locatorFor(text, file);
  throw new InvalidWorkflow(file, problems.sort((a, b) => locate(a.path).line - locate(b.path).line), locate);
}

export async function cronProblem(schedule: string): Promise<string | undefined> {
  const { CronPattern } = await import("croner");
  try {
    new CronPattern(schedule);
    return undefined;
  } catch (error) {
    const reason = messageOf(error).replace(/^CronPattern: /, "");
    return `${showValue(schedule)} is no cron expression such as "0 6 * * 1-5": ${reason}`;
  }
}

function readWorkflow(document: unknown): { workflow: Workflow; problems: Problem[] } {
  const problems: Problem[] = document === undefined ? [{ path: [], message: "it is empty" }] : [];
  return { workflow: (problems.length ? {} : read(WORKFLOW, document, [], problems)) as Workflow, problems };
}

/** The value without its unknown keys and with its defaults. It is of no use if `problems` has grown. */
function read(given: Shape, value: unknown, path: Path, problems: Problem[]): unknown {
  if (problems.length >= MOST_PROBLEMS) return value;
  const shape = given === A_CONDITION ? CONDITION : given;
  // Most values are sound text, for which the general check is needlessly slow.
  const isText = shape.type === "string" && typeof value === "string";
  if (isText && (shape.enum?.includes(value) ?? true) && !shape.rule?.(value as never)) return value;
  const slip = shape.slip?.(value);
  if (slip) problems.push({ path: [...path, ...slip.path], message: slip.message });
  else if (shape.oneOf) return readVariant(shape.oneOf, value, path, problems);
  else if (shape.title && isFields(value)) return readMapping(shape, value, path, problems);
  else if (shape.items && Array.isArray(value) && value.length >= (shape.minItems ?? 0)) {
    return value.map((item, index) => read(shape.items as Shape, item, [...path, index], problems));
  } else for (const problem of checkValue(shape, value, path)) problems.push(problem);
  return value;
}

function readVariant(variants: Shape[], value: unknown, path: Path, problems: Problem[]): unknown {
  const typesOf = (variant: Shape): string[] => variant.properties?.type.enum as string[];
  const type = valueAt(value, ["type"]);
  const variant = variants.find((one) => typesOf(one).includes(type as string));
  if (variant) return read(variant, value, path, problems);
  const types = variants.flatMap(typesOf);
  const got = type === undefined ? "" : `, got ${showValue(type)}. ${didYouMean(String(type), types)}`.trimEnd();
  const message = `${got ? "must be" : "is required, and must be"} one of ${types.join(", ")}${got}`;
  problems.push(isFields(value) ? { path: [...path, "type"], message } : checkValue(variants[0], value, path)[0]);
  return value;
}

function readMapping(shape: Shape, mapping: Fields, path: Path, problems: Problem[]): Fields {
  const { properties = {}, required = [] } = shape;
  const result: Fields = {};
  for (const [key, value] of Object.entries(mapping)) {
    const inner = own(properties, key);
    if (inner && value !== null) result[key] = read(inner, value, [...path, key], problems);
    else if (!inner && shape.additionalProperties === false && problems.length < MOST_PROBLEMS) {
      problems.push({ path: [...path, key], message: unknownKey(key, shape, mapping.name) });
    }
  }
  for (const key in properties) {
    if (key in result) continue;
    const fallback = properties[key].default;
    if (fallback !== undefined) result[key] = Array.isArray(fallback) ? [] : isFields(fallback) ? {} : fallback;
    else if (required.includes(key)) problems.push({ path: [...path, key], message: "is required" });
  }
  return result;
}

function unknownKey(key: string, { title, properties = {} }: Shape, name: unknown): string {
  const keys = Object.keys(properties);
  const meant = keys.find((known) => known === own(FOREIGN_KEYS, key));
  const advice = title === "step" && TASK.oneOf?.some((task) => own(task.properties, key))
    ? 'It belongs inside "task".'
    : didYouMean(meant ?? key, keys, true).trimEnd();
  return `the ${title}${typeof name === "string" ? ` "${name}"` : ""} has the unknown key "${key}". ${advice}`;
}

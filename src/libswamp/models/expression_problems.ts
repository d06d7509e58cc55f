// What can be told about a definition's expressions without evaluating them.
import { listed } from "../../domain/common/text.ts";
import { formatPath, own, stringsIn } from "../../domain/common/values.ts";
import { RECORD_FIELDS } from "../../domain/data/records.ts";
import { expressionsIn } from "../../domain/expressions/evaluate.ts";
import { loadCel } from "../../domain/expressions/load_cel.ts";
import { literalPart } from "../../domain/expressions/template.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { TypeDescription } from "../../domain/models/model_type.ts";
import type { JsonSchema } from "../../domain/schemas/json_schema.ts";
import type { SchemaInfo } from "../../domain/schemas/schema.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

const NAMESPACES = [
  "inputs",
  "self",
  "model",
  "data",
  "file",
  "env",
  "vault",
  "run",
  "workflowRunId",
  "webhook",
  "workers",
];
const MODEL_PARTS = ["input", "definition", "resource", "file", "execution"];
const DEFINITION_FIELDS = ["id", "name", "version", "tags", "globalArguments", "inputs"];
const FILE_FIELDS = ["id", "version", "createdAt", "path", "size", "contentType"];
/** What a deletion marker adds to any resource. */
const MARKER_FIELDS = ["deletedAt", "deletedByMethod"];

export async function expressionProblems(
  workspace: Workspace,
  definition: Definition,
  type?: TypeDescription,
): Promise<string[]> {
  const { globalArguments, methods } = definition;
  const problems = stringsIn({ globalArguments, methods }, "{{").flatMap(({ text, path }) => {
    // Other templates use braces too, as in `docker ps --format '{{.Names}}'`; only what could be CEL is suspect.
    const bare = /(?<!\$)\{\{\s*[A-Za-z_](?:(?!\}\}).)*\}\}/s.exec(literalPart(text))?.[0];
    if (bare && !/\s\.\w|^\{\{\s*(end|else)\s*\}\}/.test(bare)) {
      return `${formatPath(path)}: ${bare} lacks the $ of $${bare}`;
    }
    return literalPart(text).includes("${{") ? `${formatPath(path)}: a \${{ is never closed by }}` : [];
  });
  for (const { source, path } of expressionsIn({ globalArguments, methods })) {
    const parsed = (await loadCel()).parseExpression(source);
    const found = parsed instanceof Error
      ? [parsed.message]
      : await Promise.all(parsed.references.map((reference) => referenceProblem(workspace, reference.path, type)));
    problems.push(...found.filter(Boolean).map((problem) => `${formatPath(path)}: in \${{ ${source} }}, ${problem}`));
  }
  return [...new Set(problems)];
}

async function referenceProblem(
  workspace: Workspace,
  [root, ...rest]: string[],
  type?: TypeDescription,
): Promise<string | undefined> {
  if (root === "self") {
    return rest[0] === "globalArguments"
      ? fieldProblem(type?.globalArguments, rest.slice(1), "global argument")
      : undefined;
  }
  if (root !== "model") return notAmong(root, NAMESPACES, "namespace");

  const [name, part, ...inner] = rest;
  if (name === undefined) return undefined;
  const other = workspace.definitions.find(name)?.definition;
  if (!other) return `there is no model "${name}"`;
  const otherType = (await workspace.catalog.modelType(other.type))?.description;
  if (part === "input" || part === "definition") {
    if (inner[0] === "globalArguments") {
      return fieldProblem(otherType?.globalArguments, inner.slice(1), "global argument");
    }
    return notAmong(inner[0], DEFINITION_FIELDS, "field of a definition");
  }
  if ((part !== "resource" && part !== "file") || !otherType) return notAmong(part, MODEL_PARTS, "part of a model");

  const [spec, , field, ...attribute] = inner;
  const specs = part === "file" ? otherType.files : otherType.resources;
  return notAmong(spec, Object.keys(specs), `${part} spec of ${name}`) ??
    notAmong(field, part === "file" ? FILE_FIELDS : RECORD_FIELDS, `field of a ${part}`) ??
    (field === "attributes" && !MARKER_FIELDS.includes(attribute[0])
      ? fieldProblem(own(otherType.resources, spec)?.schema, attribute, `attribute of ${spec}`)
      : undefined);
}

function notAmong(name: string | undefined, known: readonly string[], what: string): string | undefined {
  return name === undefined || known.includes(name) ? undefined : `"${name}" is no ${what} (known: ${listed(known)})`;
}

/** Follows a path through a schema for as long as that says which keys there are. */
function fieldProblem(schema: SchemaInfo | undefined, [first, ...rest]: string[], what: string): string | undefined {
  if (schema?.others !== "closed" || first === undefined) return undefined;
  let problem = notAmong(first, Object.keys(schema.fields), what);
  let inner: JsonSchema | undefined = own(schema.json.properties, first);
  for (const key of rest) {
    if (inner?.properties && inner.additionalProperties === false) {
      problem ??= notAmong(key, Object.keys(inner.properties), what);
    }
    inner = own(inner?.properties, key);
  }
  return problem;
}

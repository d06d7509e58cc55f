import { wrapAnsi } from "fast-wrap-ansi";
import { showValue } from "../../domain/common/errors.ts";
import { oneLine } from "../../domain/common/text.ts";
import { isFields } from "../../domain/common/values.ts";
import type { MethodView, SpecView } from "../../domain/models/type_views.ts";
import type { JsonSchema } from "../../domain/schemas/json_schema.ts";
import { columns, indent, lines, widthOf } from "./layout.ts";
import type { Style } from "./style.ts";

function typeText(schema: JsonSchema): string {
  const options = schema.anyOf ?? schema.oneOf;
  if (Array.isArray(options)) return [...new Set(options.filter(isFields).map(typeText))].join(" | ");
  if (schema.type === "array" && schema.items) return `${typeText(schema.items).replace(/.* .*/, "($&)")}[]`;
  return [schema.type ?? "any"].flat().join(" | ");
}

/** A line for each field of an object schema, wrapped to `width`. */
export function renderFields(style: Style, schema: JsonSchema | undefined, width: number): string {
  const fields = Object.entries(schema?.properties ?? {});
  const heads = columns(fields.map(([name, field]) => [style.cyan(name), style.dim(typeText(field)), "."])).split("\n");
  return fields.map(([name, field], index) => {
    const notes = [
      schema?.required?.includes(name) && style.yellow("required"),
      field.sensitive === true && style.yellow("sensitive"),
      typeof field.description === "string" && oneLine(field.description),
      field.enum && `one of ${field.enum.map(showValue).join(", ")}`,
      field.default !== undefined && `default ${showValue(field.default)}`,
    ];
    const head = heads[index].slice(0, -1);
    const text = wrapAnsi(notes.filter(Boolean).join("; "), Math.max(24, width - widthOf(head)));
    return (head + text.replaceAll("\n", `\n${" ".repeat(widthOf(head))}`)).trimEnd();
  }).join("\n");
}

export function renderMethod(
  style: Style,
  { name, description, arguments: schema }: MethodView,
  width: number,
): string {
  const head = wrapAnsi(`${style.bold(name)}  ${oneLine(description)}`, width).replaceAll("\n", "\n    ");
  return lines(head, indent(renderFields(style, schema, width - 2)) || false);
}

export function renderSpecs(style: Style, specs: (SpecView | string)[] = []): string {
  return columns(specs.map((spec) => {
    if (typeof spec === "string") return [style.cyan(spec)];
    return [
      style.cyan(spec.specName),
      style.dim(spec.kind === "file" ? spec.contentType : spec.kind),
      oneLine(spec.description ?? ""),
    ];
  }));
}

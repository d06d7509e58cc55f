// Source text for small extensions and definitions.

/**
 * A model file. Each method is the source of its `execute`, which may call `save(context, data)`; `more` is laid over
 * the export, and `head` stands above it.
 */
export function modelFile(type: string, methods: Record<string, string> = {}, { more = "", head = "" } = {}): string {
  const entries = Object.entries(methods).map(([name, execute]) =>
    `${name}: { description: "A method", arguments: z.looseObject({}), execute: ${execute} },`
  );
  return `${head}
import { z } from "npm:zod@4";
const save = async (context, data) => ({ dataHandles: [await context.writeResource("state", "main", data)] });
const kept = { lifetime: "infinite", garbageCollection: 10 };
export const model = {
  type: "${type}",
  version: "2026.03.01.1",
  resources: { state: { schema: z.looseObject({}), ...kept } },
  files: { text: { contentType: "text/plain", ...kept } },
  methods: { ${entries.join("\n")} },
  ${more}
};
`;
}

/** The path and the text of a definition, ready to be spread into a sandbox's files. */
export function definition(type: string, name: string, rest = ""): Record<string, string> {
  return {
    [`models/${type}/${name}.yaml`]: `type: "${type}"\nid: ${crypto.randomUUID()}\nname: ${name}\nversion: 1\n${rest}`,
  };
}

/** A model file and a definition `name` of it, whose method `run` stores `{ value }` with the expression's value. */
export function computing(name: string, expression: string, head = ""): Record<string, string> {
  const run = `async (args, context) => save(context, { value: await (${expression}) })`;
  return {
    [`extensions/models/${name}.ts`]: modelFile(`@test/${name}`, { run }, { head }),
    ...definition(`@test/${name}`, name),
  };
}

/** The path and the text of a vault's file, whose id is `id-<name>`. */
export function vaultFile(
  name: string,
  { type = "local_encryption", config = { auto_generate: true } as object, rest = "" } = {},
): Record<string, string> {
  const text = `id: id-${name}\nname: ${name}\ntype: "${type}"\nconfig: ${JSON.stringify(config)}\n`;
  return { [`vaults/${type}/id-${name}.yaml`]: `${text}createdAt: 2026-03-01T09:00:00.000Z\n${rest}` };
}

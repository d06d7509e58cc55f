import { join } from "pathe";
import { toYaml } from "../../src/domain/files/to_yaml.ts";
import { SafeWriter } from "../../src/infrastructure/files/safe_writer.ts";

export const AWS_HELPER = `
import { CloudControlClient, GetResourceCommand } from "npm:@aws-sdk/client-cloudcontrol@3";
export const describe = (id: string) => id ? new CloudControlClient({}).send(new GetResourceCommand({ TypeName: "T", Identifier: id })) : { id };
`;
const PLAIN_HELPER = "export const describe = (id: string) => ({ id });\n";

export function modelSource(index: number, note = ""): string {
  return `import { z } from "npm:zod@4";
import { describe } from "./_lib/helper.ts";
const State = z.object({ id: z.string(), size: z.number().optional(), tags: z.array(z.object({ key: z.string() })).optional() });
const method = (description: string) => ({
  description,
  arguments: z.object({ id: z.string().default("").describe("Which one") }),
  execute: async ({ id }, context) => ({ dataHandles: [await context.writeResource("state", "main", await describe(id))] }),
});
export const model = {
  type: "@bench/thing${index}",
  version: "2026.01.01.1",
  globalArguments: z.object({ region: z.string().default("eu") }),
  resources: { state: { schema: State, lifetime: "infinite", garbageCollection: 10 } },
  methods: { create: method("Create ${note}"), get: method("Get"), update: method("Update"), sync: method("Sync") },
};
`;
}

/** A repository with the shell model `sh`, and `count` model files that share a helper; `thing` is of the first. */
export function makeRepository(root: string, count: number, helper: string = PLAIN_HELPER): string {
  Deno.mkdirSync(root);
  const writer = new SafeWriter(root);
  const write = (name: string, text: string): void => writer.write(join(root, name), text);
  const define = (type: string, name: string): void => write(`models/${type}/${name}.yaml`, definitionText(type, name));
  write(".swamp.yaml", "repoVersion: 1\n");
  define("command/shell", "sh");
  if (!count) return root;
  define("@bench/thing0", "thing");
  write("extensions/models/_lib/helper.ts", helper);
  for (let index = 0; index < count; index++) write(`extensions/models/thing${index}.ts`, modelSource(index));
  return root;
}

const FILLER = `import { z } from "npm:zod@4";
export const model = {
  type: "@bench/filler",
  version: "2026.01.01.1",
  resources: { item: { schema: z.object({ n: z.number(), text: z.string() }), lifetime: "infinite", garbageCollection: 10 } },
  methods: {
    fill: {
      description: "Write items of 200 bytes; given a name, as versions of that one",
      arguments: z.object({ count: z.number(), name: z.string().optional() }),
      async execute({ count, name }, context) {
        let last;
        for (let n = 0; n < count; n++) {
          last = await context.writeResource("item", name ?? "item-" + n, { n, text: "x".repeat(186 - String(n).length) });
        }
        return name ? { dataHandles: [last] } : {};
      },
    },
  },
};
`;

/** A repository with the shell model `sh`, and the model `filler`, whose method `fill` writes data. */
export function makeDataRepository(root: string): string {
  const writer = new SafeWriter(makeRepository(root, 0));
  writer.write(join(root, "extensions/models/filler.ts"), FILLER);
  writer.write(join(root, "models/filler.yaml"), definitionText("@bench/filler", "filler"));
  return root;
}

function definitionText(type: string, name: string): string {
  return `type: "${type}"\nid: ${crypto.randomUUID()}\nname: ${name}\nversion: 1\n`;
}

export function makeWorkflowRepository(root: string, count: number, scriptOf?: (step: string) => string): string {
  return addWorkflows(makeRepository(root, 0), count, scriptOf);
}

/** Adds `count` shell models, and the workflows `chain` and `wide`, whose steps run a script on one each. */
export function addWorkflows(root: string, count: number, scriptOf = (_step: string): string => "true"): string {
  const writer = new SafeWriter(root);
  const names = Array.from({ length: count }, (_, index) => `s${index}`);
  for (const name of names) {
    writer.write(join(root, `models/command/shell/${name}.yaml`), definitionText("command/shell", name));
  }
  for (const shape of ["chain", "wide"]) {
    const steps = names.map((name, index) => ({
      name,
      dependsOn: shape === "chain" && index ? [{ step: names[index - 1], condition: { type: "succeeded" } }] : [],
      task: { type: "model_method", modelIdOrName: name, methodName: "execute", inputs: { run: scriptOf(name) } },
    }));
    const workflow = { id: crypto.randomUUID(), name: shape, jobs: [{ name: "main", steps }] };
    writer.write(join(root, `workflows/workflow-${shape}.yaml`), toYaml(workflow));
  }
  return root;
}

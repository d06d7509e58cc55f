// From its creation until it is gone, each thing has a plan on disk that removes it. That outlives even a kill.
import { relative } from "pathe";
import { encodeText, shellWord } from "../../domain/common/text.ts";
import { JSON_CONTENT } from "../../domain/data/metadata.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import type { Made, SmokePlan } from "../../domain/smoke/plan.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import type { TemporaryCopy } from "./temporary_copy.ts";

export interface Leftover {
  resource: string;
  name: string;
  id?: string;
  error: string;
  /** Removes it. */
  command: string;
}

/** `serial` counts those of one name, which a plan may make to see whether the API refuses the second. */
export function removalFile({ root }: Workspace, { name }: Made, serial: number): string {
  return `${root}/.swamp/delete-${name}${serial ? `.${serial}` : ""}.yaml`;
}

export async function saveRemoval(workspace: Workspace, file: string, plan: SmokePlan & { leftover: Made }) {
  const { redactor, writer } = workspace;
  const spares = (text: string, isKey: boolean): boolean =>
    isKey || [plan.leftover.name, plan.leftover.id].includes(text);
  const cleanup = plan.cleanup.map((step) => ({
    ...step,
    ...redactor.value({ arguments: step.arguments, globalArguments: step.globalArguments }, spares),
  }));
  const stored = redactor.value(plan.leftover.stored, spares);
  writer.write(file, toYaml({ ...plan, leftover: { ...plan.leftover, stored }, cleanup }), { secret: true });
  await writer.flush();
}

export function removalCommand({ cwd, root }: Workspace, model: string, file: string): string {
  const [path, place] = cwd === root ? [relative(root, file), []] : [file, ["--repo-dir", root]];
  return ["swamp", "model", "smoke", model, "--write", "--plan-file", path, ...place].map(shellWord).join(" ");
}

/** Gives a copy the data that its `create` stored in an earlier run, where its `delete` may look for the id. */
export async function restore({ definition, data }: TemporaryCopy, { stored }: Made): Promise<void> {
  for (const { specName, name, attributes } of stored) {
    await data.write(definition, {
      id: crypto.randomUUID(),
      name,
      contentType: JSON_CONTENT,
      lifetime: "infinite",
      garbageCollection: 1,
      streaming: false,
      tags: { type: "resource", specName, modelName: definition.name },
      ownerDefinition: { ownerType: "model-method", ownerRef: definition.id },
    }, encodeText(JSON.stringify(attributes)));
  }
}

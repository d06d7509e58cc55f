import { SwampError } from "../../domain/common/errors.ts";
import { listed, shellWord } from "../../domain/common/text.ts";
import type { StoredOutput } from "../../domain/models/output.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";

/**
 * The output with this id or prefix of one; failing that, the latest of the model with this name or id.
 * @throws SwampError if there is none, or the prefix fits several.
 */
export function requireOutput(workspace: Workspace, reference: string): StoredOutput {
  const couldBeId = /^[0-9a-f]{3}[0-9a-f-]*$/i.test(reference);
  const prefix = reference.toLowerCase();
  const matches = couldBeId
    ? Array.from(workspace.outputs.list({ containing: prefix })).filter(({ output }) => output.id.startsWith(prefix))
    : [];
  if (matches.length === 1) return matches[0];
  if (matches.length) {
    throw new SwampError(
      "validation_failed",
      `"${reference}" is the start of several outputs: ${listed(matches.map(({ output }) => output.id))}`,
      {
        hint: "Give more of the id.",
      },
    );
  }
  if (couldBeId && !workspace.definitions.find(reference)) {
    throw new SwampError("not_found", `No output or model matches ${reference}`, {
      hint: "List them with swamp model output search.",
    });
  }
  const { definition } = requireModel(workspace, reference);
  const [latest] = workspace.outputs.list({ model: definition });
  if (latest) return latest;
  throw new SwampError("not_found", `The model ${definition.name} has no outputs: there is no record of a run`, {
    hint: `Run it with swamp model method run ${shellWord(definition.name)} METHOD.`,
  });
}

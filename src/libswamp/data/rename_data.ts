import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { encodeText } from "../../domain/common/text.ts";
import { assertDataName, JSON_CONTENT } from "../../domain/data/metadata.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";
import { missingData } from "./get_data.ts";
import { type OwnerKeys, ownerKeys } from "./owners.ts";

export interface RenamedData extends OwnerKeys {
  oldName: string;
  newName: string;
  copiedVersion: number;
  newVersion: number;
  warning: string;
}

/**
 * Copies the latest version to the new name, and leaves a marker that leads there. The history keeps the old name.
 * @throws SwampError unless the old name is live and the new one is free.
 */
export async function renameData(
  workspace: Workspace,
  { model, oldName, newName }: { model: string; oldName: string; newName: string },
): Promise<RenamedData> {
  const { data, writer } = workspace;
  const { definition } = requireModel(workspace, model);
  const refusal = (why: string, hint: string): SwampError =>
    new SwampError("validation_failed", `Cannot rename "${oldName}" to "${newName}": ${why}`, { hint });
  assertDataName(newName);
  if (oldName === newName) throw refusal("the names are the same", "Give another new name.");

  return await workspace.locks.withModel(definition, async () => {
    const old = data.metadata(definition, oldName);
    const content = old && await data.content(definition, oldName, old.version);
    if (!old || !content) throw missingData(data, definition, oldName);
    if (old.renamedTo) throw refusal(`it has been renamed to "${old.renamedTo}"`, "Rename that one.");
    if (old.lifecycle === "deleted") throw refusal("it is marked as deleted", "Only live data can be renamed.");
    const taken = data.metadata(definition, newName);
    if (taken && taken.lifecycle !== "deleted") {
      throw refusal("that already exists", "Choose another name, or delete it first.");
    }

    const copy = await data.write(definition, { ...old, id: crypto.randomUUID(), name: newName }, content);
    // No power cut may leave the marker without what it leads to.
    await writer.flush();
    const link = encodeText(JSON.stringify({ renamedTo: newName, renamedAt: isoTime() }));
    await data.write(definition, { ...old, contentType: JSON_CONTENT, streaming: false, renamedTo: newName }, link);
    await writer.flush();
    const warning =
      `"${oldName}" now leads to "${newName}". A method that still writes "${oldName}" will replace that link.`;
    return {
      oldName,
      newName,
      ...ownerKeys(definition),
      copiedVersion: old.version,
      newVersion: copy.version,
      warning,
    };
  });
}

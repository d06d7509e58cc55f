import { relative } from "pathe";
import type { DataProblem } from "../../domain/data/data_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireModel } from "../lookup/find_model.ts";

export interface Verification {
  ok: boolean;
  versionsChecked: number;
  /** Those that remain. Paths are relative to the repository. */
  problems: DataProblem[];
  /** Only with `repair`. */
  repaired?: DataProblem[];
}

/** Checks each version's metadata, size and checksum, and each `latest`. A repair never deletes content. */
export async function verifyData(
  workspace: Workspace,
  { model, repair = false }: { model?: string; repair?: boolean } = {},
): Promise<Verification> {
  const { upkeep, locks, data } = workspace;
  const definition = model === undefined ? undefined : requireModel(workspace, model).definition;
  const models = definition && [definition];
  const shown = ({ path, problem }: DataProblem): DataProblem => ({ path: relative(workspace.root, path), problem });
  const check = async (): Promise<Verification> => {
    const { versionsChecked, problems, repaired } = await upkeep.check(models, repair);
    await workspace.writer.flush();
    const ok = !problems.length;
    return { ok, versionsChecked, problems: problems.map(shown), repaired: repair ? repaired.map(shown) : undefined };
  };
  if (!repair) return await check();

  const result = await (definition ? locks.withModel(definition, check) : locks.withGlobal(check));
  upkeep.dropIndex();
  for (const _indexed of await data.scan({ models, versions: "latest" }));
  return result;
}

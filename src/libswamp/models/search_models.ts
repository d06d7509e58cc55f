import { compareText, matchesQuery } from "../../domain/common/text.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { ordinaryModels } from "../lookup/find_model.ts";

export interface ModelSearch {
  query: string;
  results: { id: string; name: string; type: string }[];
}

/** The models whose name, type or id contains the query, in any case, by name. */
export function searchModels(workspace: Workspace, query = ""): ModelSearch {
  const results = ordinaryModels(workspace).map(({ definition: { id, name, type } }) => ({ id, name, type }))
    .filter((model) => matchesQuery(query, Object.values(model)))
    .sort((a, b) => compareText(a.name, b.name));
  return { query, results };
}

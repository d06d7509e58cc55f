import { compareText, matchesQuery } from "../../domain/common/text.ts";
import type { Output } from "../../domain/models/output.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface OutputRow
  extends Pick<Output, "id" | "definitionId" | "methodName" | "status" | "startedAt" | "durationMs"> {
  modelName?: string;
  type: string;
}

export interface OutputSearch {
  query: string;
  results: OutputRow[];
}

/** The runs whose id, model, type, method or status contains the query, newest first. */
export function searchOutputs({ definitions, outputs }: Workspace, query = ""): OutputSearch {
  const names = new Map(definitions.scan().found.map(({ definition }) => [definition.id, definition.name]));
  const results = Array.from(outputs.list()).flatMap(({ type, output }) => {
    const { id, definitionId, methodName, status, startedAt, durationMs } = output;
    const searchable = { id, definitionId, modelName: names.get(definitionId), type, methodName, status };
    return matchesQuery(query, Object.values(searchable)) ? { ...searchable, startedAt, durationMs } : [];
  });
  return { query, results: results.sort((a, b) => compareText(b.startedAt, a.startedAt)) };
}

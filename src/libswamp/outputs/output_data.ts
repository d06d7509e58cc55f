import { SwampError } from "../../domain/common/errors.ts";
import { listed } from "../../domain/common/text.ts";
import { isFields } from "../../domain/common/values.ts";
import { readContent } from "../../domain/data/content.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireVersion } from "../data/get_data.ts";
import { requireOutput } from "./find_output.ts";

export interface OutputData {
  outputId: string;
  methodName: string;
  dataId: string;
  dataName: string;
  version: number;
  contentType: string;
  field: string | null;
  data: unknown;
}

/**
 * A run's first item, or the named one, at the version that the run wrote unless another is given.
 * @throws SwampError for an unknown name, version or field, listing those there are.
 */
export async function getOutputData(
  workspace: Workspace,
  reference: string,
  { name, field, version }: { name?: string; field?: string; version?: number } = {},
): Promise<OutputData> {
  const { type, output } = requireOutput(workspace, reference);
  const artifacts = output.artifacts.dataArtifacts;
  const artifact = artifacts.findLast((item) => item.name === (name ?? artifacts[0].name));
  if (!artifact) {
    const problem = name === undefined
      ? "wrote no data"
      : `wrote no "${name}". It wrote: ${listed(artifacts.map((item) => item.name))}`;
    throw new SwampError("not_found", `The run ${output.id} (${output.status}) ${problem}`);
  }
  const model = { type, id: output.definitionId };
  const found = requireVersion(
    workspace.data,
    { ...model, name: `the run ${output.id}` },
    artifact.name,
    version ?? artifact.version,
  );
  const content = await readContent(workspace.data, model, found);
  return {
    outputId: output.id,
    methodName: output.methodName,
    dataId: found.id,
    dataName: found.name,
    version: found.version,
    contentType: found.contentType,
    field: field ?? null,
    data: field === undefined ? content : pick(content, field, found.name),
  };
}

function pick(content: unknown, field: string, name: string): unknown {
  if (isFields(content) && Object.hasOwn(content, field)) return content[field];
  const fields = isFields(content) ? `Its fields: ${listed(Object.keys(content))}` : "It is not a JSON object";
  throw new SwampError("not_found", `The data "${name}" has no field "${field}". ${fields}`);
}

import { editYaml } from "../../domain/files/edit_yaml.ts";
import { isWorkflowId } from "../../domain/workflows/format.ts";
import { parseWorkflow } from "../../domain/workflows/read_workflow.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { assertWorkflowNameFree } from "./create_workflow.ts";
import { requireWorkflowFile } from "./find_workflow.ts";

export interface EditedWorkflow {
  path: string;
  editor?: string;
  status: "updated" | "opened";
  name: string;
  /** Absent if the editor left a file in which none can be read. */
  id?: string;
}

/**
 * Replaces a workflow, even one that does not load, by the YAML given, comments and all. Its `id` is kept whatever the
 * text says. For an extension's, the text becomes one of the repository's own.
 * @throws SwampError, having changed nothing, if the text is no valid workflow or takes another one's name.
 */
export async function replaceWorkflow(
  workspace: Workspace,
  nameOrId: string,
  text: string,
  source = "stdin",
): Promise<EditedWorkflow> {
  const { workflows, locks, writer } = workspace;
  const file = await requireWorkflowFile(workspace, nameOrId);
  const { id = "", name } = "workflow" in file ? file.workflow : file;
  const workflow = await parseWorkflow(text, source, isWorkflowId(id) ? id : undefined);
  const edited = await editYaml(text, { id: workflow.id }, source);
  const { path } = await locks.withNames(async () => {
    if (file.readOnly || workflow.name !== name) await assertWorkflowNameFree(workspace, workflow.name);
    return file.readOnly
      ? workflows.create(workflow, edited)
      : workflows.replace({ path: file.path, name }, workflow, edited);
  });
  await writer.flush();
  return { path, status: "updated", name: workflow.name, id: workflow.id };
}

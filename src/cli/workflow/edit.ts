import { explain } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { decodeText, DOCUMENT_LIMIT } from "../../domain/files/decode.ts";
import { type EditedWorkflow, replaceWorkflow } from "../../libswamp/workflows/edit_workflow.ts";
import { requireWorkflowFile } from "../../libswamp/workflows/find_workflow.ts";
import { searchWorkflows } from "../../libswamp/workflows/get_workflow.ts";
import { readStdin } from "../../wiring/host.ts";
import { defineBody } from "../kit/command.ts";
import { openInEditor } from "../kit/editor.ts";
import { mark, shortPath } from "../view/layout.ts";
import { pickWorkflow } from "./search.ts";

export default defineBody<EditedWorkflow>({
  async run(call) {
    const { workspace } = call;
    const wanted = call.args[0] ??
      await pickWorkflow(call, await searchWorkflows(workspace), "Name the WORKFLOW to edit");
    if (wanted === undefined) return;
    const before = await requireWorkflowFile(workspace, wanted);
    const piped = Deno.stdin.isTerminal() ? "" : decodeText(readStdin(DOCUMENT_LIMIT), "stdin");
    if (piped.trim()) return await replaceWorkflow(workspace, wanted, piped);

    const editor = await openInEditor(call.host, before.path, call);
    const { found, broken } = await workspace.workflows.scan();
    const after = [...found, ...broken].find(({ path }) => path === before.path) ?? before;
    // The editor has done what was asked, and a repair may take several rounds.
    if ("error" in after) warn(workspace.observer, `It does not load: ${explain(after.error)}`);
    const { name = wanted, id } = "workflow" in after ? after.workflow : after;
    return { path: after.path, editor, status: "opened", name, id };
  },
  render: ({ status, name, path }, { style }, { host }) =>
    `${mark(style, true)} ${status === "updated" ? "Updated" : "Edited"} ${style.bold(name)}: ` +
    shortPath(path, host.cwd),
});

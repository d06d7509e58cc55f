import { decodeText, DOCUMENT_LIMIT } from "../../domain/files/decode.ts";
import { findBrokenModel, requireModel } from "../../libswamp/lookup/find_model.ts";
import { type EditedModel, replaceModel } from "../../libswamp/models/edit_model.ts";
import { searchModels } from "../../libswamp/models/search_models.ts";
import { readStdin } from "../../wiring/host.ts";
import { defineBody } from "../kit/command.ts";
import { openInEditor } from "../kit/editor.ts";
import { mark, shortPath } from "../view/layout.ts";
import { pickModel } from "./search.ts";

export default defineBody<EditedModel>({
  async run(call) {
    const { workspace } = call;
    const model = call.args[0] ?? await pickModel(call, searchModels(workspace), "Name the MODEL to edit");
    if (model === undefined) return;
    // A definition that no longer parses is the one most in need of an editor.
    const { path } = findBrokenModel(workspace, model) ?? requireModel(workspace, model);
    const piped = Deno.stdin.isTerminal() ? "" : decodeText(readStdin(DOCUMENT_LIMIT), "stdin");
    if (piped.trim()) return await replaceModel(workspace, model, piped);

    const editor = await openInEditor(call.host, path, call);
    const { found, skipped } = workspace.definitions.scan();
    const { name, type } = found.find((stored) => stored.path === path)?.definition ?? { name: model, type: "" };
    const broken = skipped.find((file) => file.path === path);
    if (broken) throw broken.error;
    return { path, editor, status: "opened", name, type, editType: "definition" };
  },
  render: ({ status, name, path }, { style }, { host }) =>
    `${mark(style, true)} ${status === "updated" ? "Updated" : "Edited"} ${style.bold(name)}: ${
      shortPath(path, host.cwd)
    }`,
});

import { requireVault } from "../../domain/vaults/find_vault.ts";
import { warnOfUnloadable } from "../../libswamp/vaults/open_vault.ts";
import { defineBody } from "../kit/command.ts";
import { openInEditor } from "../kit/editor.ts";
import { pick } from "../kit/picker.ts";
import { mark, shortPath } from "../view/layout.ts";

export default defineBody<{ path: string; editor: string; status: "opened"; name: string; type: string }>({
  async run(call) {
    const { vaultFiles } = call.workspace;
    const before = vaultFiles.scan();
    const choices = before.found.map(({ definition: { id, name, type } }) => ({ value: id, label: name, hint: type }));
    const wanted = call.args[0] ?? await pick(call, "Vault", choices, "Name the VAULT to edit");
    if (wanted === undefined) return;
    // A file that no longer parses is the one most in need of an editor.
    const isSound = choices.some(({ value, label }) => value === wanted || label === wanted);
    const { path } = before.broken.find(({ name, id }) => !isSound && (name === wanted || id === wanted)) ??
      requireVault(vaultFiles, wanted, { orId: true, type: call.text("type") });

    await call.log.flush();
    const editor = await openInEditor(call.host, path, call);
    const { found, broken } = vaultFiles.scan();
    const failure = broken.find((file) => file.path === path);
    if (failure) throw failure.error;
    const edited = found.filter((stored) => stored.path === path);
    await warnOfUnloadable(call.workspace, edited, true);
    const { name, type } = edited[0]?.definition ?? { name: wanted, type: "" };
    return { path, editor, status: "opened", name, type };
  },
  render: ({ name, path }, { style }, { host }) =>
    `${mark(style, true)} Edited ${style.bold(name)}: ${shortPath(path, host.cwd)}`,
});

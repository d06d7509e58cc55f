import { SwampError } from "../../domain/common/errors.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

const WINDOWED = ["code", "zed"];
const IN_TERMINAL = ["nvim", "vim", "nano", "emacs"];

/**
 * Opens a file in the user's editor and waits until that ends. Gives the editor's name.
 * @throws SwampError if there is none, or it fails.
 */
export async function openInEditor(host: Host, path: string, { json }: { json: boolean }): Promise<string> {
  const { EDITOR, PATH = "" } = host.env();
  const usable = Deno.stdin.isTerminal() ? [...WINDOWED, ...IN_TERMINAL] : WINDOWED;
  const editor = EDITOR?.trim() ||
    usable.find((name) => PATH.split(":").some((folder) => host.files.kind(`${folder}/${name}`)));
  if (!editor) {
    throw new SwampError("not_found", `There is no editor to open ${path} in`, {
      hint: "Set EDITOR, or change that file with any other tool.",
    });
  }
  // EDITOR may hold arguments, so a shell reads it. The path is passed beside the script and stays one word.
  const script = `${editor}${WINDOWED.includes(editor) ? " --wait" : ""} "$1"${json ? " >&2" : ""}`;
  const { code } = await new Deno.Command("/bin/sh", { args: ["-c", script, "editor", path] }).spawn().status;
  if (code === 0) return editor;
  throw new SwampError("io_error", `The editor "${editor}" ended with exit code ${code}`, {
    hint: "Check the variable EDITOR.",
  });
}

import { join, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { ancestors } from "../../domain/files/paths.ts";
import { MARKER_FILE } from "../../domain/repo/config.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

const MOST_FOLDERS = 10;

/** The folder that `explicit` names, or the nearest from the current one upwards, if it is a repository. */
export function findRepository(host: Pick<Host, "cwd" | "files">, explicit?: string): string | undefined {
  return searched(host, explicit).find((folder) => host.files.kind(join(folder, MARKER_FILE)) === "file");
}

/** @throws SwampError that names the folder and says how to go on. */
export function requireRepository(host: Pick<Host, "cwd" | "files">, explicit?: string): string {
  const root = findRepository(host, explicit);
  if (root) return root;
  const [folder] = searched(host, explicit);
  const others = "or name one with --repo-dir.";
  if (host.files.kind(join(folder, ".swamp"))) {
    throw new SwampError("not_found", `${folder} has a .swamp/ folder but no ${MARKER_FILE}`, {
      hint: `Restore that file (git checkout -- ${MARKER_FILE}), start a repository with swamp repo init, ${others}`,
    });
  }
  throw new SwampError("not_found", `Not a swamp repository: ${folder}`, {
    hint: `Start one with swamp repo init, ${others}`,
  });
}

/** An absolute path for a repository. @throws SwampError if it has a backslash, which our paths take for a slash. */
export function folderFor(cwd: string, path: string): string {
  const whole = path.startsWith("/") ? path : `${cwd}/${path}`;
  if (!whole.includes("\\")) return resolve(whole);
  throw new SwampError("unsafe_path", `A repository's path cannot have a backslash: ${whole.replace(/\/\.$/, "")}`, {
    hint: "Rename that folder, or name another with --repo-dir.",
  });
}

function searched({ cwd, files }: Pick<Host, "cwd" | "files">, explicit?: string): string[] {
  const start = folderFor(cwd, explicit || ".");
  if (explicit) return [start];
  const folders = ancestors(start).slice(0, MOST_FOLDERS);
  const gitRoot = folders.findIndex((folder) => files.kind(join(folder, ".git")));
  return gitRoot < 0 ? folders : folders.slice(0, gitRoot + 1);
}

import { join, resolve } from "pathe";
import { SwampError } from "../common/errors.ts";
import { once } from "../common/values.ts";
import { isInside } from "../files/paths.ts";
import type { RepoConfig } from "../repo/config.ts";
import type { Host, Workspace } from "./workspace.ts";

/** Where a repository keeps its own extensions of each kind, going by the environment and its settings. */
export function extensionFolders(host: Host, root: string, config: RepoConfig): Workspace["extensionFolder"] {
  const env = once(host.env);
  return (kindFolder) => {
    const { SWAMP_EXTENSIONS_DIR: given, [`SWAMP_${kindFolder.toUpperCase()}_DIR`]: own } = env();
    const base = given ? resolve(host.cwd, given) : root;
    if (given && (host.files.kind(base) !== "folder" || isInside(join(root, ".swamp"), base))) {
      const message = `SWAMP_EXTENSIONS_DIR must be an existing folder outside .swamp/, but is ${base}`;
      throw new SwampError("invalid_usage", message, { hint: "Correct it or unset it." });
    }
    return resolve(base, own || (config[`${kindFolder}Dir`] ?? `extensions/${kindFolder}`));
  };
}

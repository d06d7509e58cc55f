import ignore from "ignore";
import { SwampError } from "../domain/common/errors.ts";
import { FILESYSTEM } from "../domain/datastores/settings.ts";
import type { Host, Workspace } from "../domain/workspace/workspace.ts";
import { filesystemProvider } from "../infrastructure/datastores/filesystem_provider.ts";
import { folderDatastore, settingsAt } from "./folder_datastore.ts";
import { prepareWorkspace } from "./workspace.ts";

/**
 * The ports of the repository at `root`, whose datastore is a folder: `.swamp/` or any other.
 * @throws SwampError if `.swamp.yaml` is malformed, or names another type of datastore, which takes `connectWorkspace`.
 */
export function openWorkspace(host: Host, root: string): Workspace {
  const { site, on } = prepareWorkspace(host, root);
  const settings = settingsAt(site);
  if (settings.type !== FILESYSTEM) {
    throw new SwampError("unsupported", `The datastore ${settings.type} has to be loaded, which openWorkspace cannot`, {
      hint: "Use await connectWorkspace(host, root).",
    });
  }
  return on(folderDatastore(site, settings, filesystemProvider(String(settings.config.path)), ignore));
}

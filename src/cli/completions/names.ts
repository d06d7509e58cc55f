import { searchModels } from "../../libswamp/models/search_models.ts";
import { findRepository } from "../../libswamp/repo/find_repository.ts";
import { searchTypes } from "../../libswamp/types/search_types.ts";
import { openHost } from "../../wiring/host.ts";
import { builtInCatalog, connectWorkspace, workspaceWithoutDatastore } from "../../wiring/workspace.ts";
import type { Suggestion } from "./next_word.ts";

/** Names from the repository that the line is about. No warning is shown: it would land in the middle of the prompt. */
export async function names(
  kind: "models" | "types" | "@types" | "vaults" | "workflows",
  repoDir: string | undefined,
): Promise<Suggestion[]> {
  const host = openHost();
  // The shell has not expanded the line yet.
  const explicit = repoDir?.replace(/^(~|\$HOME)(?=\/|$)/, (written) => host.home ?? written);
  const root = findRepository(host, explicit || Deno.env.get("SWAMP_REPO_DIR"));
  // The models of direct runs are kept in the datastore.
  const open = kind === "models" || kind === "@types" ? connectWorkspace : workspaceWithoutDatastore;
  const workspace = root ? await open(host, root) : undefined;
  if (kind === "vaults") return workspace?.vaults.getVaultNames().map((word) => ({ word })) ?? [];
  if (kind === "workflows") {
    return (await workspace?.workflows.scan())?.found.map(({ workflow }) => ({ word: workflow.name })) ?? [];
  }
  const models = (): Suggestion[] =>
    workspace ? searchModels(workspace).results.map(({ name, type }) => ({ word: name, description: type })) : [];
  if (kind === "models") return models();
  const types = (await searchTypes(workspace?.catalog ?? builtInCatalog(host))).results.map((type) => type.normalized);
  if (kind === "types") return types.map((word) => ({ word }));
  // A model's name may begin with @ too.
  return [...models(), ...types.map((type) => ({ word: type.replace(/^@?/, "@") }))];
}

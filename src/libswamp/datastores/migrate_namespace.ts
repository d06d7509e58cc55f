import { SwampError } from "../../domain/common/errors.ts";
import { itemized } from "../../domain/common/text.ts";
import type { Datastore, Move, Transfer } from "../../domain/datastores/datastore.ts";
import { FILESYSTEM } from "../../domain/datastores/settings.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { openDatastore } from "./inspect_datastore.ts";

export interface NamespaceMigration {
  namespace: string;
  datastorePath: string;
  reverse: boolean;
  /** In a preview, with `directories`. */
  confirm?: false;
  directories?: { subdir: string; source: string; destination: string; fileCount: number; totalBytes: number }[];
  migratedDirectories?: string[];
  totalFiles: number;
  totalBytes: number;
  isExtensionDatastore: boolean;
}

export function bytesOf(moves: Move[]): number {
  return moves.reduce((sum, { size }) => sum + size, 0);
}

export function foldersOf(moves: Move[]): string[] {
  return [...new Set(moves.map(({ folder }) => folder))].sort();
}

/** Those that still have files in the datastore's root, though a namespace is set. */
export async function unmigratedFolders(
  workspace: Workspace,
  { layout, settings }: Pick<Datastore, "layout" | "settings">,
): Promise<string[]> {
  if (!settings.namespace) return [];
  return foldersOf((await (await workspace.datastores()).transfer(layout.inNamespace(undefined), layout)).moves);
}

export function requireNamespace({ settings: { namespace } }: Datastore): string {
  if (namespace) return namespace;
  throw new SwampError("validation_failed", "This repository has no namespace", {
    hint: "Give it one with swamp datastore namespace set.",
  });
}

/**
 * Moves the datastore's folders under the namespace, or back. Without `confirm` it only says what would move.
 * @throws SwampError, having moved nothing, if a file is in both places with different content.
 */
export async function migrateNamespace(
  workspace: Workspace,
  { reverse = false, confirm = false } = {},
): Promise<NamespaceMigration> {
  const datastores = await workspace.datastores();
  const store = await openDatastore(workspace);
  const namespace = requireNamespace(store);
  const bare = await datastores.open({ ...store.settings, namespace: undefined });
  const [from, to] = reverse ? [store, bare] : [bare, store];
  const plan = (): Promise<Transfer> => datastores.transfer(from.layout, to.layout);
  const { moves } = await (confirm ? move(store, from, to, plan) : plan());
  const directories = foldersOf(moves).map((subdir) => {
    const own = moves.filter(({ folder }) => folder === subdir);
    const [source, destination] = [from, to].map(({ layout }) => layout.area(subdir).shared);
    return { subdir, source, destination, fileCount: own.length, totalBytes: bytesOf(own) };
  });
  return {
    namespace,
    datastorePath: store.address,
    reverse,
    ...confirm ? { migratedDirectories: foldersOf(moves) } : { confirm, directories },
    totalFiles: moves.length,
    totalBytes: bytesOf(moves),
    isExtensionDatastore: store.settings.type !== FILESYSTEM,
  };
}

/** An original goes only once its copy is on disk, and at the remote if there is one. So a failed move can be repeated. */
async function move(
  store: Datastore,
  from: Datastore,
  to: Datastore,
  plan: () => Promise<Transfer>,
): Promise<Transfer> {
  // The lock's own pull leaves out what lies outside the namespace, and content that is fetched lazily.
  await from.remote?.pull();
  const transfer = await store.locks.withGlobal(async () => {
    const transfer = await plan();
    const clashes = (await transfer.clashes()).map(({ source, destination }) => `${source} and ${destination}`);
    if (clashes.length) {
      throw new SwampError("already_exists", itemized("Nothing was moved, since these differ", clashes.slice(0, 20)), {
        hint: "Remove one of each pair, and try again.",
      });
    }
    const errors = await transfer.copy();
    if (errors.length) throw new SwampError("io_error", itemized("The originals stay, since copies failed", errors));
    if (!store.remote) await transfer.removeOriginals();
    return transfer;
  });
  if (!store.remote || !transfer.moves.length) return transfer;
  await to.remote?.announce();
  await to.remote?.push();
  await from.remote?.announce(transfer.moves.map(({ source }) => source));
  await transfer.removeOriginals();
  await from.remote?.push();
  return transfer;
}

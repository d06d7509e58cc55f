// What is odd about extensions that load all the same.
import { join, relative } from "pathe";
import { listed } from "../../domain/common/text.ts";
import type { CatalogWarning } from "../../domain/extensions/catalog.ts";
import type { ExtensionLoader, IndexedFile } from "../../domain/extensions/loader.ts";
import { isInside, walkFiles } from "../../domain/files/paths.ts";
import { BUILT_IN_REPORTS } from "../../domain/reports/built_in.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface OrphanFile {
  extensionName: string;
  /** Relative to the repository. */
  path: string;
}

/** The category of the warning about pulled files of an extension that the lockfile does not know. */
export const UNLISTED = "unlisted";

/** Names that two files give: members added to a type that has them, and files that lose to an earlier one. */
export async function collisions({ catalog, root }: Workspace, files: IndexedFile[]): Promise<CatalogWarning[]> {
  // The catalog notes a replaced built-in type when it lists the types, and a dropped member when it assembles one.
  if (files.some(({ kind }) => kind === "model")) await catalog.modelTypes();
  const extended = files.flatMap(({ summary }) => summary?.export === "extension" ? summary.key : []);
  for (const type of new Set(extended)) await catalog.modelType(type);

  const winners = new Map(BUILT_IN_REPORTS.map(({ name }) => [`report ${name}`, "swamp itself"]));
  const shadowed = files.flatMap(({ kind, summary, path }) => {
    if (!summary || summary.export === "extension") return [];
    const what = `${kind} ${summary.key}`;
    const winner = winners.get(what);
    if (winner) return { sourcePath: path, category: "shadowed", message: `not used: ${winner} has the ${what}` };
    winners.set(what, relative(root, path));
    return [];
  });
  return [...catalog.warnings, ...shadowed];
}

/** Compares the folders of pulled extensions with the lockfile. */
export function inspectPulled(
  { files: disk, root }: Workspace,
  pulled: ReturnType<ExtensionLoader["pulled"]>,
): { orphanFiles: OrphanFile[]; warnings: CatalogWarning[] } {
  const home = join(root, ".swamp/pulled-extensions");
  const known = new Set([...pulled.values()].flatMap(({ files }) => files.map((file) => join(root, file))));
  // One extension's folder may lie inside another's, as @acme/aws/s3 does in @acme/aws.
  const deepestFirst = [...pulled].sort(([, a], [, b]) => b.folder.length - a.folder.length);
  const strays = walkFiles(disk, home).filter((path) => !known.has(path)).map((path) => ({
    extensionName: deepestFirst.find(([, { folder }]) => isInside(folder, path))?.[0] ?? "",
    path: relative(root, path),
  }));

  const warnings = [...pulled].flatMap(([name, { folder, files }]) => {
    const missing = files.filter((file) => !disk.kind(join(root, file)));
    const message = `${name} lacks ${listed(missing, 3)}; restore it with swamp extension install`;
    return missing.length ? { sourcePath: folder, category: "missing", message } : [];
  });
  const unlisted = strays.filter(({ extensionName }) => !extensionName).map(({ path }) =>
    relative(home, join(root, path))
  );
  if (unlisted.length) {
    const message = `no extension in upstream_extensions.json owns ${listed(unlisted, 3)}`;
    warnings.push({ sourcePath: home, category: UNLISTED, message });
  }
  return { orphanFiles: strays.filter(({ extensionName }) => extensionName), warnings };
}

import { basename } from "pathe";
import { looksLikeEntry } from "../../domain/extensions/kinds.ts";
import { searchableText } from "../../domain/files/decode.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import { CODE_KINDS } from "../../domain/installing/layout.ts";
import { SOURCE_KINDS } from "../../domain/installing/sources_file.ts";
import { forgivingReader, isSearched } from "../extensions/discovery.ts";
import { expandSource, layoutOf } from "../extensions/sources.ts";
import { diskReader } from "../files/disk_reader.ts";

/** As `Installer.inspectSource`. It goes by names and text, and runs nothing. */
export async function inspectSource(repository: string, path: string): ReturnType<Installer["inspectSource"]> {
  return (await expandSource(repository, path))
    .map((root) => ({ root, kinds: diskReader.kind(root) === "folder" ? kindsIn(root) : undefined }));
}

function kindsIn(root: string): string[] {
  const layouts = SOURCE_KINDS.map((folder) => layoutOf(root, { folder }));
  if (!layouts[0].loose) return SOURCE_KINDS.filter((_, at) => diskReader.kind(layouts[at].folder) === "folder");
  // The loader passes over a folder that it cannot read, too, and says so.
  const enter = (folder: string, depth: number): boolean => isSearched(folder, depth, true);
  const found = walkFiles(forgivingReader(() => {}), root, { enter, followLinks: true })
    .filter((path) => /^(?!_).*(\.yaml|(?<!_test|\.d)\.ts)$/.test(basename(path)))
    .flatMap((path) => {
      const text = searchableText(diskReader.read(path));
      if (path.endsWith(".yaml")) return /(^|[{,]\s*)["']?jobs["']?\s*:/m.test(text) ? "workflows" : [];
      return CODE_KINDS.filter((kind) => looksLikeEntry(kind, text)).map(({ folder }) => folder);
    });
  return [...new Set(found)];
}

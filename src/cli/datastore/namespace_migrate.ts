import { count } from "../../domain/common/text.ts";
import { migrateNamespace, type NamespaceMigration } from "../../libswamp/datastores/migrate_namespace.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, formatSize, table } from "../view/layout.ts";
import { goesAhead } from "./options.ts";

export default defineBody<NamespaceMigration>({
  run: (call) =>
    call.interruptible(() =>
      migrateNamespace(call.workspace, { reverse: call.has("reverse"), confirm: goesAhead(call) })
    ),
  render({ namespace, reverse, directories, totalFiles, totalBytes }, { style }) {
    if (!totalFiles) return "There is nothing to move.";
    const what = `${count(totalFiles, "file")} (${formatSize(totalBytes)}) ${reverse ? "out of" : "into"} ${namespace}`;
    if (!directories) return `Moved ${what}.`;
    const rows = directories.map((
      { subdir, fileCount, totalBytes },
    ) => [subdir, `${fileCount}`, formatSize(totalBytes)]);
    return blocks(table(style, ["Folder", "Files", "Size"], rows), `Would move ${what}. Add --yes to go ahead.`);
  },
});

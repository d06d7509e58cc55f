import { formatLogLine, type LogEntry } from "../../domain/common/log.ts";
import { encodeText } from "../../domain/common/text.ts";
import type { RunLog } from "../../domain/models/output.ts";
import type { Redactor } from "../../domain/vaults/redactor.ts";
import { ioError } from "../files/disk_reader.ts";
import { writeAll } from "../files/safe_writer.ts";

/** Lines that come in one burst are written in one call. A failure to write is thrown by `close`. */
export function runLog(path: string, file: Deno.FsFile, redactor: Redactor): RunLog {
  let pending: string[] = [];
  let last: LogEntry;
  let prefix = "";
  let open = true;
  let failure: unknown;
  const drain = (): void => {
    try {
      if (pending.length) writeAll(file, encodeText(`${pending.join("\n")}\n`));
    } catch (error) {
      failure ??= ioError("write", path, error);
    }
    pending = [];
  };
  return {
    path,
    append(entry) {
      if (!open) return;
      if (!pending.length) queueMicrotask(drain);
      // Formatting the time would be most of the work for a command that prints millions of lines.
      if (!pending.length || entry.level !== last.level || entry.category.join() !== last.category.join()) {
        prefix = formatLogLine({ ...last = entry, text: "" }, new Date());
      }
      pending.push(prefix + redactor.text(entry.text).replaceAll("\n", () => `\n${prefix}`));
    },
    close() {
      if (!open) return;
      drain();
      open = false;
      file.close();
      if (failure) throw failure;
    },
  };
}

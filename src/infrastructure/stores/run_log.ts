import { formatLogLines } from "../../domain/common/log.ts";
import type { RunLog } from "../../domain/models/output.ts";
import type { Redactor } from "../../domain/vaults/redactor.ts";
import { ioError } from "../files/disk_reader.ts";
import { writeText } from "../files/file_steps.ts";

/** Lines that come in one burst are written in one call. A failure to write is thrown by `close`. */
export function runLog(path: string, file: Deno.FsFile, redactor: Redactor): RunLog {
  let pending: string[] = [];
  let open = true;
  let failure: unknown;
  const drain = (): void => {
    try {
      if (pending.length) writeText(file, `${pending.join("\n")}\n`);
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
      pending.push(formatLogLines({ ...entry, text: redactor.text(entry.text) }, new Date()));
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

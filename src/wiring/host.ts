import { SwampError } from "../domain/common/errors.ts";
import type { Observer } from "../domain/common/log.ts";
import { INPUT_LIMIT } from "../domain/files/decode.ts";
import { Redactor } from "../domain/vaults/redactor.ts";
import type { Host } from "../domain/workspace/workspace.ts";
import { diskReader, readAll } from "../infrastructure/files/disk_reader.ts";
import { SafeWriter } from "../infrastructure/files/safe_writer.ts";
import { localProcesses } from "../infrastructure/processes/local_processes.ts";
import { VERSION } from "./version.ts";

const SILENT: Observer = { level: "info", log() {}, progress() {} };

/** The ports of this machine. Without an observer, warnings and progress go nowhere. */
export function openHost(observer: Observer = SILENT, redactor: Redactor = new Redactor()): Host {
  return {
    version: VERSION,
    cwd: currentFolder(),
    home: Deno.env.get("HOME") || undefined,
    files: diskReader,
    processes: localProcesses,
    observer,
    redactor,
    env: () => Deno.env.toObject(),
    writerFor: (folder) => new SafeWriter(folder),
  };
}

function currentFolder(): string {
  try {
    return Deno.cwd();
  } catch (error) {
    if (!(error instanceof Deno.errors.InvalidData)) throw error;
    throw new SwampError("io_error", "The current folder's path is not valid UTF-8", { hint: "Rename that folder." });
  }
}

/** All of stdin. @throws SwampError past the limit. */
export function readStdin(limit: number = INPUT_LIMIT): Uint8Array {
  return readAll(Deno.stdin, "stdin", limit);
}

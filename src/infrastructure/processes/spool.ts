import type { Spool } from "../../domain/processes/processes.ts";
import { ioError } from "../files/disk_reader.ts";
import { writeText } from "../files/file_steps.ts";

const CHUNK_BYTES = 65_536;

/** The file has no name once it is open, so not even a kill leaves it behind. */
export function openSpool(): Spool {
  const writing = <T>(operation: () => T): T => {
    try {
      return operation();
    } catch (error) {
      throw ioError("keep the command's output in", `TMPDIR (${Deno.env.get("TMPDIR") || "/tmp"})`, error);
    }
  };
  const path = writing(() => Deno.makeTempFileSync({ prefix: "swamp-output-" }));
  const file = Deno.openSync(path, { read: true, write: true });
  Deno.removeSync(path);
  return {
    write: (text) => writing(() => writeText(file, text)),
    *read() {
      file.seekSync(0, Deno.SeekMode.Start);
      for (let chunk, length; (length = file.readSync(chunk = new Uint8Array(CHUNK_BYTES))) !== null;) {
        yield chunk.subarray(0, length);
      }
    },
    close: () => file.close(),
  };
}

// For the hook of an agent, which has no time to load a whole host.
import { decodeText, INPUT_LIMIT } from "../domain/files/decode.ts";
import { diskReader, readAll } from "../infrastructure/files/disk_reader.ts";
import { SafeWriter } from "../infrastructure/files/safe_writer.ts";

export const recorderPorts = {
  get cwd(): string {
    return Deno.cwd();
  },
  files: diskReader,
  writerFor: (folder: string): SafeWriter => new SafeWriter(folder),
};

/** The text on stdin; none from a terminal, where nobody would know what we wait for. */
export function readEventText(): string {
  const bytes = Deno.stdin.isTerminal() ? new Uint8Array() : readAll(Deno.stdin, "stdin", INPUT_LIMIT);
  // An event holds the command's output too, where a stray byte must not cost the record.
  return bytes[0] >= 0xfe ? decodeText(bytes, "stdin") : new TextDecoder().decode(bytes);
}

import { createTarPacker } from "modern-tar";
import { concatBytes } from "../../src/domain/common/text.ts";

export interface Member {
  name: string;
  content: Uint8Array;
  executable?: boolean;
}

/** A gzipped tar archive that is the same for the same members. */
export async function archive(members: Member[]): Promise<Uint8Array> {
  const { readable, controller } = createTarPacker();
  const chunks = Array.fromAsync(
    readable.pipeThrough(new CompressionStream("gzip") as ReadableWritablePair<Uint8Array, Uint8Array>),
  );
  for (const { name, content, executable } of members) {
    const header = {
      name,
      size: content.length,
      mode: executable ? 0o755 : 0o644,
      mtime: new Date(0),
      type: "file" as const,
    };
    await ReadableStream.from([content]).pipeTo(controller.add(header));
  }
  controller.finalize();
  return concatBytes(await chunks);
}

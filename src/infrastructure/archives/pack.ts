import { createTarPacker } from "modern-tar";
import { SwampError } from "../../domain/common/errors.ts";
import { compareText } from "../../domain/common/text.ts";
import { KINDS } from "../../domain/extensions/kinds.ts";
import { ARCHIVE_LIMITS, type Member } from "../../domain/packaging/archives.ts";
import { ARCHIVE_ROOT, pastLimit } from "../../domain/packaging/entries.ts";
import { CONTENT_KINDS } from "../../domain/packaging/manifest.ts";
import { gzip } from "./gzip.ts";

const BUNDLE_FOLDERS = Object.values(KINDS).filter(({ form }) => form === "code").map(({ cache }) => cache);
const FOLDERS = ["", ...CONTENT_KINDS, ...BUNDLE_FOLDERS, "files"];
const NO_TIME = new Date(0);

export async function packArchive(members: Member[]): Promise<Uint8Array<ArrayBuffer>> {
  const { readable, controller } = createTarPacker();
  const write = async (): Promise<void> => {
    let total = 0;
    for (const [name, member] of entriesOf(members)) {
      const pieces = [member?.content() ?? []].flat();
      const size = pieces.reduce((sum, { length }) => sum + length, 0);
      if ((total += size) > ARCHIVE_LIMITS.unpacked) throw pastLimit("unpacked");
      const kind = member
        ? { type: "file", mode: member.mode ?? 0o644 } as const
        : { type: "directory", mode: 0o755 } as const;
      const body = controller.add({ name, size, mtime: NO_TIME, ...kind }).getWriter();
      for (const piece of pieces) if (piece.length) await body.write(piece);
      await body.close();
    }
    controller.finalize();
  };
  const [archive] = await Promise.all([
    gzip(readable),
    write().catch((error) => {
      controller.error(error);
      throw error;
    }),
  ]);
  if (archive.length > ARCHIVE_LIMITS.compressed) throw pastLimit("compressed");
  return archive;
}

/** By name, with the folders, which have no member. */
function entriesOf(members: Member[]): [string, Member | undefined][] {
  const entries = new Map<string, Member | undefined>();
  for (const folder of FOLDERS) entries.set(`${ARCHIVE_ROOT}/${folder && `${folder}/`}`, undefined);
  for (const member of members) {
    const name = `${ARCHIVE_ROOT}/${member.path}`;
    if (entries.has(name)) {
      throw new SwampError("validation_failed", `Two files would be packed as ${name}`, {
        hint: "Rename one of them.",
      });
    }
    entries.set(name, member);
    for (const { index } of name.matchAll(/\//g)) entries.set(name.slice(0, index + 1), undefined);
  }
  if (entries.size > ARCHIVE_LIMITS.entries) throw pastLimit("entries");
  return [...entries].sort(([a], [b]) => compareText(a, b));
}

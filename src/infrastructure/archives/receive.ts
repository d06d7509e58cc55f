import { createHash } from "node:crypto";
import { createTarDecoder, type ParsedTarEntry } from "modern-tar";
import { dirname, join } from "pathe";
import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";
import { debug, type Observer } from "../../domain/common/log.ts";
import { compareText } from "../../domain/common/text.ts";
import { decodeText, DOCUMENT_LIMIT, tooLarge } from "../../domain/files/decode.ts";
import { parseDocument } from "../../domain/files/parse.ts";
import { ARCHIVE_LIMITS, type ReceivedArchive, type Unpacked } from "../../domain/packaging/archives.ts";
import { ARCHIVE_ROOT, EntryVetting, pastLimit, placeOf, quoted, refusal } from "../../domain/packaging/entries.ts";
import { type Manifest, MANIFEST_FILE, toManifest } from "../../domain/packaging/manifest.ts";
import { ioError } from "../files/disk_reader.ts";
import { onExit } from "../files/on_exit.ts";
import { writeAll } from "../files/file_steps.ts";
import { spend } from "../files/spent_bytes.ts";
import { gunzipFile } from "./gunzip.ts";

const MANIFEST_ENTRY = `${ARCHIVE_ROOT}/${MANIFEST_FILE}`;

export async function receiveArchive(bytes: AsyncIterable<Uint8Array>, observer: Observer): Promise<ReceivedArchive> {
  const home = Deno.makeTempDirSync({ prefix: "swamp-archive-" });
  const path = join(home, "archive.tar.gz");
  const discard = (): void => {
    revoke();
    Deno.removeSync(home, { recursive: true });
  };
  // Ctrl-C ends the process without waiting for whoever holds this.
  const revoke = onExit(discard);
  const hash = createHash("sha256");
  let size = 0;
  try {
    await save(path, bytes, (chunk) => {
      if ((size += chunk.length) > ARCHIVE_LIMITS.compressed) throw pastLimit("compressed");
      hash.update(chunk);
      return spend(chunk.length);
    });
  } catch (error) {
    discard();
    throw error;
  }
  const unpack = async (name: string): Promise<Unpacked> => {
    const manifest = await vet(path, observer);
    if (manifest.name !== name) throw refusal(`its manifest names ${manifest.name}, not ${name}`);
    const folder = Deno.makeTempDirSync({ dir: home });
    return { folder, manifest, files: await extract(path, folder) };
  };
  return { path, size, checksum: hash.digest("hex"), unpack, discard };
}

async function vet(path: string, observer: Observer): Promise<Manifest> {
  const vetting = new EntryVetting();
  let manifest: Uint8Array | undefined;
  await eachEntry(path, async ({ header, body }) => {
    debug(observer, `Archive entry ${quoted(header.name)}`);
    vetting.see(header);
    if (placeOf(header) !== MANIFEST_FILE) return await body.cancel();
    if (header.size > DOCUMENT_LIMIT) throw tooLarge(MANIFEST_ENTRY, DOCUMENT_LIMIT);
    manifest = await new Response(body).bytes();
  });
  vetting.finish();
  if (!manifest) throw refusal(`it has no ${MANIFEST_ENTRY}`);
  return toManifest(parseDocument(decodeText(manifest, MANIFEST_ENTRY), MANIFEST_ENTRY), MANIFEST_ENTRY);
}

/** The folder is new and gets no link, so a vetted name cannot lead out of it. */
async function extract(path: string, folder: string): Promise<Unpacked["files"]> {
  const files: Unpacked["files"] = [];
  await eachEntry(path, async ({ header, body }) => {
    const place = placeOf(header);
    if (place === undefined) return await body.cancel();
    await save(join(folder, place), body);
    files.push({ path: place, size: header.size, executable: Boolean((header.mode ?? 0) & 0o111) });
  });
  return files.sort((a, b) => compareText(a.path, b.path));
}

async function eachEntry(path: string, visit: (entry: ParsedTarEntry) => Promise<void>): Promise<void> {
  try {
    for await (const entry of gunzipFile(path).pipeThrough(createTarDecoder({ strict: true }))) await visit(entry);
  } catch (error) {
    if (error instanceof SwampError) throw error;
    throw refusal(`it is cut off, or no gzipped tar file (${messageOf(error)})`);
  }
}

async function save(
  path: string,
  bytes: AsyncIterable<Uint8Array>,
  see?: (chunk: Uint8Array) => Promise<void>,
): Promise<void> {
  let file: Deno.FsFile | undefined;
  try {
    Deno.mkdirSync(dirname(path), { recursive: true });
    file = Deno.openSync(path, { write: true, createNew: true });
    for await (const chunk of bytes) {
      await see?.(chunk);
      writeAll(file, chunk);
    }
  } catch (error) {
    throw errnoOf(error) ? ioError("write", path, error) : error;
  } finally {
    file?.close();
  }
}

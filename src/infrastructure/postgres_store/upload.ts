// The first half of a push: find what has changed, and send its content. No other clone sees any of it yet.
import { dirname } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { concatBytes } from "../../domain/common/text.ts";
import { isNeverShared } from "../../domain/datastores/layout.ts";
import type { PushPreview } from "../../domain/datastores/provider.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import { batches, CHUNK_BYTES, chunksOf, hashOfAll, isOfVersion, lookOf, spaceOf, topsOf } from "./format.ts";
import type { Synced } from "./ledger.ts";
import { headOf, type Site } from "./site.ts";

/** One binary parameter that the server cuts up, since an array of them would travel as hex. */
const ADD_CHUNKS = `INSERT INTO swamp_store.chunk (blob, n, bytes)
  SELECT blob, n, substring($1::bytea FROM (sum(length) OVER (ORDER BY place) - length + 1)::int FOR length)
  FROM unnest($2::uuid[], $3::int[], $4::int[]) WITH ORDINALITY AS sent (blob, n, length, place) ON CONFLICT DO NOTHING`;
const STORED = "SELECT path, hash FROM swamp_store.file WHERE path = ANY($1)";
/** What failed pushes have left. None takes a day. */
const SWEEP = `DELETE FROM swamp_store.chunk c
  WHERE at < now() - interval '1 day' AND NOT EXISTS (SELECT FROM swamp_store.file f WHERE f.blob = c.blob)`;

export interface Change extends Synced {
  size: number;
  blob?: string;
  /** The hash that the database had, as far as the cache knows. */
  base: string | null;
  /** It was marked by its own path, and not merely found. */
  isNamed: boolean;
}

export interface Upload {
  changes: Change[];
  /** Files that only look different. */
  unchanged: Synced[];
  /** The ledger is of another database. */
  afresh: boolean;
}

/** The mark `""` stands for everything. Of the changes, those with a blob are writes, whose hash is yet to be found. */
async function scan(site: Site, marks: Set<string>): Promise<Upload> {
  const { cache, ledger, space } = site;
  const { isOther: afresh } = await headOf(site);
  // A whole folder that has gone unannounced was cleared by hand.
  const all = afresh || marks.has("") ? topsOf(space).filter((top) => diskReader.kind(`${cache}/${top}`)) : [];
  const roots = [...all, ...marks].filter(Boolean);
  const known = new Map(afresh ? [] : roots.flatMap((root) => ledger.at(root)).map((file) => [file.path, file]));
  const result: Upload = { changes: [], unchanged: [], afresh };
  for (const path of new Set([...roots.flatMap((root) => sharedFiles(cache, root)), ...known.keys()])) {
    const { hash: base = null, look: oldLook } = known.get(path) ?? {};
    const info = ifPresent(() => Deno.statSync(`${cache}/${path}`));
    const change: Change = { path, base, hash: null, size: info?.size ?? 0, isNamed: marks.has(path) };
    if (info?.isFile) {
      const look = lookOf(info);
      // Other files may be rewritten within one tick of the clock.
      if (look === oldLook && (isOfVersion(path) || info.size > CHUNK_BYTES)) continue;
      if (base && base === await hashOf(cache, change)) {
        if (look !== oldLook) result.unchanged.push({ path, hash: base, look });
      } else result.changes.push({ ...change, look, blob: crypto.randomUUID() });
    } else if (base !== null) result.changes.push(change);
  }
  return result;
}

export async function preview(site: Site, marks: Set<string>): Promise<PushPreview> {
  const { changes } = await scan(site, marks);
  const rows = await site.database.query<Synced>(STORED, [changes.map(({ path }) => path)]);
  const stored = new Map(rows.map(({ path, hash }) => [path, hash]));
  const counts = { new: 0, changed: 0, deleted: 0 };
  for (const change of changes) {
    const hash = stored.get(change.path);
    if (!hash) counts.new += change.blob ? 1 : 0;
    else if (!change.blob) counts.deleted++;
    else if (hash !== await hashOf(site.cache, change)) counts.changed++;
  }
  return { total: counts.new + counts.changed + counts.deleted, ...counts };
}

export async function upload(site: Site, marks: Set<string>): Promise<Upload> {
  const { database, cache, signal } = site;
  if (marks.has("")) await database.query(SWEEP);
  const result = await scan(site, marks);
  const hashes: string[] = [];
  for (const batch of batches(chunksOf(result.changes.filter(({ blob }) => blob)))) {
    const contents = batch.map(({ file, n }) => readChunk(cache, file, n));
    for (const [index, { file, n, isLast }] of batch.entries()) {
      hashes.push(await sha256(contents[index]));
      if (isLast) {
        Object.assign(file, {
          hash: await hashOfAll(hashes.splice(0)),
          size: n * CHUNK_BYTES + contents[index].length,
        });
      }
    }
    signal?.throwIfAborted();
    const columns = [batch.map(({ file }) => file.blob), batch.map(({ n }) => n), contents.map(({ length }) => length)];
    await database.query(ADD_CHUNKS, [concatBytes(contents), ...columns]);
  }
  return result;
}

/** Content without metadata belongs to a version that is still being written, or never will be. */
function sharedFiles(cache: string, root: string): string[] {
  const start = `${cache}/${root}`;
  const files = new Set(diskReader.kind(start) === "file" ? [start] : walkFiles(diskReader, start));
  const isDraft = (file: string): boolean =>
    !files.has(`${dirname(file)}/metadata.yaml`) && !diskReader.kind(`${dirname(file)}/metadata.yaml`);
  return [...files].map((file) => file.slice(cache.length + 1)).filter((path) =>
    !isNeverShared(spaceOf(path) ? path.slice(path.indexOf("/") + 1) : path) &&
    !(path.endsWith("/raw") && isOfVersion(path) && isDraft(`${cache}/${path}`))
  );
}

async function hashOf(cache: string, file: Change): Promise<string> {
  const hashes: string[] = [];
  for (const { n } of chunksOf([file])) hashes.push(await sha256(readChunk(cache, file, n)));
  return await hashOfAll(hashes);
}

/** A small file is read whole, so it does no harm if another process has rewritten it meanwhile. */
function readChunk(cache: string, { path, size, look }: Change, n: number): Uint8Array {
  const file = ifPresent(() => Deno.openSync(`${cache}/${path}`));
  try {
    const info = file?.statSync();
    if (!file || !info || (Math.max(size, info.size) > CHUNK_BYTES && look && lookOf(info) !== look)) {
      throw new SwampError("datastore_error", `${cache}/${path} changed while it was being pushed`, {
        hint: "Send it with swamp datastore sync.",
      });
    }
    const bytes = new Uint8Array(Math.max(0, Math.min(CHUNK_BYTES, info.size - n * CHUNK_BYTES)));
    file.seekSync(n * CHUNK_BYTES, Deno.SeekMode.Start);
    for (let filled = 0; filled < bytes.length;) filled += file.readSync(bytes.subarray(filled)) ?? Infinity;
    return bytes;
  } finally {
    file?.close();
  }
}

// Brings the cache the rows that have changed since its cursor.
import { dirname } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { fnv1a, sha256 } from "../../domain/common/hash.ts";
import { memoize } from "../../domain/common/values.ts";
import { ancestors } from "../../domain/files/paths.ts";
import { diskReader, ioError } from "../files/disk_reader.ts";
import { flock } from "../locks/lock_file.ts";
import { batches, chunksOf, hashOfAll, homeOf, isLatest, lookOf, STATE, topsOf } from "./format.ts";
import { headOf, type Site } from "./site.ts";

const CHANGED = `SELECT path, revision::float, hash, size::float, blob FROM swamp_store.file
  WHERE space = $1 AND revision > $2`;
const CHUNKS = `SELECT bytes FROM unnest($1::uuid[], $2::int[]) WITH ORDINALITY AS wanted (blob, n, place)
  LEFT JOIN swamp_store.chunk USING (blob, n) ORDER BY place`;

interface Row {
  path: string;
  revision: number;
  hash: string | null;
  size: number;
  blob: string;
}

/** Gives the number of files that it has written or removed. */
export async function pull(site: Site): Promise<number> {
  const held = [...site.claims];
  let last: Row | undefined;
  for (;;) {
    const outcome = await pullOnce(site);
    if (typeof outcome === "number") {
      for (const claim of held) {
        if (claim.home && site.claims.has(claim)) flock(claim.pin ??= pinOf(site, claim.home), false);
      }
      return outcome;
    }
    // It has been replaced since it was listed, unless it is listed again.
    if (outcome.blob === last?.blob) throw damaged(site, outcome.path);
    last = outcome;
  }
}

/** Gives the count, or a file whose content has gone. */
async function pullOnce(site: Site): Promise<number | Row> {
  const { database, cache, writer, ledger, space, signal } = site;
  const head = await headOf(site);
  if (head.isOther) throw strange(site);
  // Someone has cleared out the cache by hand. That is no wish to delete the team's data.
  const cleared = topsOf(space).filter((top) => !diskReader.kind(`${cache}/${top}`) && ledger.hasAny(top));
  const forgotten = cleared.flatMap((top) => ledger.at(top)).map(({ path }) => ({ path, hash: null }));
  if (forgotten.length) ledger.record(forgotten, { space, cursor: 0 });
  if (head.revision === ledger.cursor(space)) return 0;

  const changed = (await database.query<Row>(CHANGED, [space, ledger.cursor(space)]))
    .filter(({ path, hash }) => hash !== (ledger.hash(path) ?? null));
  signal?.throwIfAborted();
  const isAtWork = memoize((home?: string) => home !== undefined && isPinned(site, home));
  const { now = [], later = [] } = Object.groupBy(changed, ({ path }) => isAtWork(homeOf(path)) ? "later" : "now");
  // A version shows once its metadata is there, so that comes after its content, and goes before it.
  const rank = ({ path }: Row): number => isLatest(path) ? 2 : Number(path.endsWith("/metadata.yaml"));
  const { written = [], removed = [] } = Object.groupBy(
    now.sort((a, b) => rank(a) - rank(b)),
    ({ hash }) => hash ? "written" : "removed",
  );

  if (now.length) ledger.record(now.map(({ path }) => ({ path, hash: "" })), { newest: head.id });
  for (const { path } of removed.reverse()) {
    writer.remove(`${cache}/${path}`);
    for (const folder of ancestors(dirname(`${cache}/${path}`), cache).slice(0, -1)) writer.removeIfEmpty(folder);
  }
  const gone = await download(site, written);
  if (gone) return gone;
  await writer.flush();
  signal?.throwIfAborted();
  const cursor = later.reduce((least, { revision }) => Math.min(least, revision - 1), head.revision);
  const done = now.map(({ path, hash }) => ({
    path,
    hash,
    look: hash ? lookOf(Deno.statSync(`${cache}/${path}`)) : "",
  }));
  ledger.record(done, { newest: head.id, space, cursor });
  return now.length;
}

async function download(site: Site, files: Row[]): Promise<Row | undefined> {
  const { database, cache, writer, signal } = site;
  const incoming = `${cache}/${STATE}/incoming`;
  const hashes: string[] = [];
  for (const batch of batches(chunksOf(files))) {
    const values = [batch.map(({ file }) => file.blob), batch.map(({ n }) => n)];
    const rows = await database.query<{ bytes: Uint8Array | null }>(CHUNKS, values);
    for (const [index, { file, n, isLast }] of batch.entries()) {
      const { bytes } = rows[index];
      if (!bytes) return file;
      hashes.push(await sha256(bytes));
      if (isLast && await hashOfAll(hashes.splice(0)) !== file.hash) throw damaged(site, file.path);
      signal?.throwIfAborted();
      const target = `${cache}/${file.path}`;
      if (n === 0) writer.write(isLast ? target : incoming, bytes);
      else {await Deno.writeFile(incoming, bytes, { append: true }).catch((e) =>
          Promise.reject(ioError("write", target, e))
        );}
      if (n > 0 && isLast) writer.move(incoming, target);
    }
  }
}

/**
 * A run that has lost its lock may be writing a version under the same number as its successor. So each run keeps the
 * system's lock on this file, and pulls put off the data of its model until it has ended.
 */
function pinOf({ cache }: Site, home: string): Deno.FsFile {
  return Deno.openSync(`${cache}/${STATE}/${fnv1a(home)}.pin`, { read: true, write: true, create: true });
}

function isPinned(site: Site, home: string): boolean {
  const pin = pinOf(site, home);
  try {
    return !flock(pin, true);
  } finally {
    pin.close();
  }
}

function damaged({ database }: Site, path: string): SwampError {
  return new SwampError("datastore_error", `${database.name} has lost or altered the content of ${path}`, {
    hint: "Restore the database from a backup.",
  });
}

function strange({ database, cache }: Site): SwampError {
  const message = `${database.name} lacks changes that this clone has seen: it is another database, or an older copy`;
  return new SwampError("datastore_error", message, {
    hint: "Check the URL. If it is right, send it this clone's data with swamp datastore sync --push --yes, " +
      `or give that data up by deleting ${cache}.`,
  });
}

// The second half of a push: one transaction, which shows other clones all of it or none.
import { basename } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { listed } from "../../domain/common/text.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { Query } from "./database.ts";
import { isLatest, isOfVersion, spaceOf } from "./format.ts";
import type { Site } from "./site.ts";
import type { Change, Upload } from "./upload.ts";

/** Pushes commit one at a time, in the order of their revisions, so no cursor passes one that is still to come. */
const TURN = "LOCK TABLE swamp_store.push IN SHARE ROW EXCLUSIVE MODE";
/** Until the commit, nobody can take over or free the locks that this finds. */
const FENCE = "SELECT nonce FROM swamp_store.lock WHERE nonce = ANY($1) FOR SHARE";
const THEIRS = `SELECT path, hash, (SELECT bytes FROM swamp_store.chunk WHERE blob = f.blob AND n = 0 AND size < 20)
  FROM unnest($1::text[], $2::text[]) AS ours (path, base) JOIN swamp_store.file f USING (path)
  WHERE hash IS NOT NULL AND hash IS DISTINCT FROM base`;
const APPLY = `WITH
  change AS (SELECT * FROM json_to_recordset($2) AS c (path text, space text, hash text, size bigint, blob uuid)),
  push AS (INSERT INTO swamp_store.push SELECT coalesce(max(revision), 0) + 1, $1 FROM swamp_store.push RETURNING revision),
  unused AS (DELETE FROM swamp_store.chunk WHERE blob = ANY($3::uuid[] || ARRAY(
    SELECT (SELECT blob FROM swamp_store.file f WHERE f.path = change.path) FROM change))),
  stored AS (INSERT INTO swamp_store.file SELECT path, space, revision, hash, size, blob FROM change, push
    ON CONFLICT (path) DO UPDATE
    SET revision = excluded.revision, hash = excluded.hash, size = excluded.size, blob = excluded.blob)
  SELECT revision::float FROM push`;

/** A file that another clone has written since this one last saw it. `bytes` are given for a tiny one. */
interface Theirs {
  path: string;
  hash: string;
  bytes: Uint8Array | null;
}

/** Gives the number of files that it has changed in the database. */
export async function commit(site: Site, { changes, unchanged, afresh }: Upload): Promise<number> {
  const { database, ledger, space, signal } = site;
  if (!changes.length && !afresh) {
    if (unchanged.length) ledger.record(unchanged);
    return 0;
  }
  const id = crypto.randomUUID();
  let outcome: { revision: number; applied: Change[]; agreed: Change[] } | undefined;
  const { revision, applied, agreed } = await database.transaction(async (query) => {
    await query(TURN);
    if (outcome && (await query("SELECT FROM swamp_store.push WHERE id = $1", [id])).length) return outcome;
    await fence(site, query, changes);
    const rows = await query<Theirs>(THEIRS, [changes.map(({ path }) => path), changes.map(({ base }) => base)]);
    const theirs = new Map(rows.map((row) => [row.path, row]));
    const sorted = Object.groupBy(changes, (change) => verdict(site, change, theirs.get(change.path)));
    const { applied = [], agreed = [], yielded = [], clashing } = sorted;
    if (clashing) throw clash(site, clashing);
    const files = applied.map(({ path, hash, size, blob }) => ({ path, space: spaceOf(path), hash, size, blob }));
    const unused = [...agreed, ...yielded].flatMap(({ blob }) => blob ?? []);
    const [{ revision }] = await query<{ revision: number }>(APPLY, [id, JSON.stringify(files), unused]);
    signal?.throwIfAborted();
    return outcome = { revision, applied, agreed };
  });
  const cursor = !afresh && ledger.cursor(space) === revision - 1 ? revision : undefined;
  ledger.record([...applied, ...agreed, ...unchanged], { newest: id, space, cursor, afresh });
  return applied.length;
}

/** @throws SwampError unless this process still has the global lock, and those of the models that the changes are of. */
async function fence({ claims, database }: Site, query: Query, changes: Change[]): Promise<void> {
  const needed = [...claims].filter(({ home }) => !home || changes.some(({ path }) => path.includes(basename(home))));
  const held = await query<{ nonce: string }>(FENCE, [needed.map(({ nonce }) => nonce)]);
  const lost = needed.find((claim) => !held.some(({ nonce }) => nonce === claim.nonce));
  if (!lost) return;
  throw new SwampError("datastore_error", `${database.name} refused the push: this command lost the lock ${lost.key}`, {
    hint: "The data is safe in the cache; swamp datastore sync adds it after what others have written since.",
  });
}

function verdict({ cache }: Site, ours: Change, theirs?: Theirs): "applied" | "agreed" | "yielded" | "clashing" {
  if (!theirs) return "applied";
  if (theirs.hash === ours.hash) return "agreed";
  if (!ours.hash) return "yielded";
  if (isOfVersion(ours.path)) return "clashing";
  const numberIn = (bytes?: Uint8Array | null): number => Number(new TextDecoder().decode(bytes ?? undefined));
  const wins = isLatest(ours.path)
    ? numberIn(diskReader.read(`${cache}/${ours.path}`)) > numberIn(theirs.bytes)
    : ours.isNamed;
  return wins ? "applied" : "yielded";
}

function clash({ database }: Site, changes: Change[]): SwampError {
  const paths = listed(changes.map(({ path }) => path), 3);
  return new SwampError("datastore_error", `${database.name} has another clone's versions at ${paths}`, {
    hint: "The data is safe in the cache; swamp datastore sync gives it the next free numbers.",
  });
}

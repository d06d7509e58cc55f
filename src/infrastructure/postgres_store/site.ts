import type { SafeWriter } from "../files/safe_writer.ts";
import type { StoreDatabase } from "./database.ts";
import type { Ledger } from "./ledger.ts";
import type { Claim } from "./locks.ts";

/** What a pull or a push works with. Paths are from `cache`. */
export interface Site {
  database: StoreDatabase;
  claims: Set<Claim>;
  cache: string;
  writer: SafeWriter;
  ledger: Ledger;
  /** The namespace, or `""`. */
  space: string;
  signal?: AbortSignal;
}

/** The last push, and whether the cache has been synced with another database, or with a later state of this one. */
export async function headOf({ database, ledger }: Site): Promise<{ revision: number; id?: string; isOther: boolean }> {
  const { newest } = ledger;
  const rows = await database.query<{ revision: number; id: string }>(
    `SELECT revision::float, id FROM swamp_store.push
     WHERE id = $1 OR revision = (SELECT max(revision) FROM swamp_store.push) ORDER BY 1 DESC`,
    [newest],
  );
  const isOther = newest !== undefined && !rows.some(({ id }) => id === newest);
  return { revision: rows[0]?.revision ?? 0, id: rows[0]?.id, isOther };
}

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { PASSWORD, postgresTest, startPostgres } from "../../../integration/support/postgres.ts";
import { sleep } from "../../domain/common/timers.ts";
import { connectClient } from "./connect.ts";
import { connectPlainly } from "./plain_client.ts";

postgresTest("the plain client", async (t) => {
  await using postgres = await startPostgres();

  await t.step("sends and reads values as pg does", async () => {
    const clients = [(await connectPlainly(postgres.url, {}))!, await connectClient(postgres.url)];
    const text = fc.oneof(fc.string({ unit: "grapheme" }), fc.constantFrom("NULL", '\ufeff"\\,{}'))
      .filter((text) => !text.includes("\0"));
    const bytes = fc.oneof(fc.uint8Array(), fc.constant(new Uint8Array(100_000).fill(7)));
    const query = "SELECT t, $2::bytea b, $3::int n, $3::float / 2 f, to_json(t) j FROM unnest($1::text[]) t";
    await fc.assert(
      fc.asyncProperty(fc.array(fc.option(text), { maxLength: 4 }), bytes, fc.integer(), async (texts, b, n) => {
        for (const client of clients) {
          const { rows } = await client.query(query, [texts, b, n]);
          assert.deepEqual(
            rows.map((row) => ({ ...row, b: row.b.toHex() })),
            texts.map((t) => ({ t, b: b.toHex(), n, f: n / 2, j: t })),
          );
        }
      }),
      { seed: 8, numRuns: 40 },
    );
    for (const client of clients) {
      await assert.rejects(client.query("SELECT FROM nowhere"), { code: "42P01", severity: "ERROR" });
      await client.end();
    }
  });

  await t.step("reads answers that come in scraps, among notices, with bytes in the old format", async () => {
    const [url, relay] = [new URL(postgres.url), Deno.listen({ hostname: "127.0.0.1", port: 0 })];
    const relayed = (async () => {
      using near = await relay.accept(), far = await Deno.connect({ hostname: url.hostname, port: Number(url.port) });
      near.setNoDelay();
      const pass = async (from, to, scrap) => {
        for (let count; (count = await from.read(scrap)); await sleep(0)) await to.write(scrap.subarray(0, count));
      };
      await Promise.race([pass(near, far, new Uint8Array(4096)), pass(far, near, new Uint8Array(3))]);
    })().finally(() => relay.close());
    const client = (await connectPlainly(postgres.url.replace(`:${url.port}/`, `:${relay.addr.port}/`), {}))!;
    await client.query("SET bytea_output = escape; DO $$BEGIN RAISE NOTICE 'hear'; END$$");
    const bytes = Uint8Array.of(92, 120, 92, 49, 50, 51, 0, 39, 127, 255);
    assert.deepEqual((await client.query("SELECT $1::bytea AS ž, '🦆' AS t", [bytes])).rows, [{ ž: bytes, t: "🦆" }]);
    await client.end();
    await relayed;
  });

  await t.step("logs in with any ASCII password, and leaves to pg what it cannot do", async () => {
    const odd = "a@b/c%d ,=";
    await postgres.sql(postgres.url, `CREATE USER odd PASSWORD '${odd}'`);
    const as = (password: string) =>
      postgres.url.replace(`postgres:${PASSWORD}`, `odd:${encodeURIComponent(password)}`);
    await (await connectPlainly(as(odd), {}))!.end();
    await (await connectPlainly(as(""), { PGPASSWORD: odd }))!.end();
    await assert.rejects(connectPlainly(as("wrong"), {}), { code: "28P01" });
    for (const url of [as(""), as("é"), `${postgres.url}?sslmode=verify-full`]) {
      assert.equal(await connectPlainly(url, {}), undefined);
    }
    assert.equal(await connectPlainly(postgres.url, { PGSSLMODE: "require" }), undefined);
  });
});

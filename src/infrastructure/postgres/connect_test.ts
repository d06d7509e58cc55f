import assert from "node:assert/strict";
import { PASSWORD, postgresTest, startPostgres } from "../../../integration/support/postgres.ts";
import { refusal } from "../../../integration/support/unit.ts";
import { explain } from "../../domain/common/errors.ts";
import { databaseError, openPool } from "./connect.ts";
import { passwordsIn, resolveUrl, showUrl } from "./database_url.ts";

Deno.test("a URL may be a variable, and a bad one is refused without being shown", () => {
  const url = "postgresql://me:p%40ss+1@db:6000/team?sslmode=require";
  for (const given of [url, "$DB", "${DB}"]) assert.equal(resolveUrl(given, { DB: url }, "--url"), url);
  assert.deepEqual([showUrl(url), passwordsIn(url)], ["db:6000/team", ["p%40ss+1", "p@ss+1"]]);
  const socket = resolveUrl("postgres://me@/team?host=/run/pg&password=pw", {}, "--url");
  assert.deepEqual([showUrl(socket), passwordsIn(socket)], ["/run/pg:5432/team", ["pw"]]);
  assert.throws(() => resolveUrl("$DB", {}, "--url"), refusal("validation_failed", "--url", "DB", "not set"));
  for (const bad of ["", "mysql://me:secret@db", "postgres://me:12/secret@db/x", "postgres://me:1#secret@db"]) {
    assert.throws(
      () => resolveUrl(bad, {}, "--url"),
      (error) => refusal("validation_failed", "--url")(error) && !explain(error).includes("secret"),
    );
  }
});

postgresTest("a pool outlives a restart, and a failure names the server and no password", async () => {
  await using postgres = await startPostgres();
  const failure = async (url: string) => {
    const pool = openPool(url);
    const text = await pool.query("SELECT 1").then(() => "", (error) => explain(databaseError(url, error)));
    await pool.end();
    assert.ok(text.includes(showUrl(url)) && !text.includes(PASSWORD), text);
    return text;
  };
  assert.match(await failure(postgres.url.replace(PASSWORD, `${PASSWORD}x`)), /the password in the URL/);
  assert.match(await failure(`${postgres.url}x`), /createdb/);
  const pool = openPool(await postgres.database());
  await pool.query("CREATE TABLE kept AS SELECT 7 AS n");
  await postgres.stop();
  assert.match(await failure(postgres.url), /ECONNREFUSED.*is running/);
  await postgres.start();
  assert.deepEqual((await pool.query("SELECT n FROM kept")).rows, [{ n: 7 }]);
  await pool.end();
});

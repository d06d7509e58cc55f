import assert from "node:assert/strict";
import { PASSWORD, postgresTest, startPostgres } from "../../../integration/support/postgres.ts";
import { refusal } from "../../../integration/support/unit.ts";
import { explain } from "../../domain/common/errors.ts";
import { connectClient, databaseError, isPassing } from "./connect.ts";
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

postgresTest("a restart passes, and a failure names the server and no password", async () => {
  await using postgres = await startPostgres();
  const failure = async (url: string) => {
    const text = await connectClient(url).then(() => "", (error) => explain(databaseError(url, error)));
    assert.ok(text.includes(showUrl(url)) && !text.includes(PASSWORD), text);
    return text;
  };
  assert.match(await failure(postgres.url.replace(PASSWORD, `${PASSWORD}x`)), /the password in the URL/);
  assert.match(await failure(`${postgres.url}x`), /createdb/);
  const client = await connectClient(postgres.url);
  await postgres.stop();
  assert.match(await failure(postgres.url), /ECONNREFUSED.*is running/);
  await assert.rejects(client.query("SELECT 1"), isPassing);
  await client.end();
});

import assert from "node:assert/strict";
import { startRegistry } from "./support/registry.ts";
import { Sandbox } from "./support/sandbox.ts";
import { serve } from "./support/servers.ts";

const fileOf = (sandbox) => `${sandbox.home}/.config/swamp/auth.json`;

Deno.test("a key that was handed out is stored, used for its own registry alone, and removed", async () => {
  using sandbox = new Sandbox({}, { bare: true });
  await using registry = await startRegistry();
  await using other = serve(() => Response.json({ extensions: [], meta: { total: 0, page: 1, perPage: 20 } }));
  const [file, env, serverUrl] = [fileOf(sandbox), registry.anonymous, registry.url];
  const refused = await sandbox.fails("auth login --with-key", { env, stdin: "not-the-key\n" });
  assert.deepEqual([refused.code, sandbox.exists(file)], ["not_authenticated", false]);
  assert.match((await sandbox.fails("auth login --with-key", { env })).error, /key is missing/);
  assert.match((await sandbox.fails("auth login", { env: registry.env })).error, /SWAMP_API_KEY is set/);
  assert.ok(!(await sandbox.fails(`auth login --with-key ${registry.key}`, { env, code: 2 })).error.includes("swamp_"));

  const login = await sandbox.ok(`auth login --server ${serverUrl}/ --with-key`, { stdin: `${registry.key}\r\n` });
  assert.deepEqual(login, { authenticated: true, serverUrl, username: "tester" });
  assert.equal(Deno.statSync(file).mode & 0o777, 0o600);
  assert.deepEqual((await sandbox.ok("auth status", { env })).collectives, ["tester", "acme"]);

  const elsewhere = { env: { SWAMP_CLUB_URL: other.url } };
  assert.match((await sandbox.fails("auth whoami", elsewhere)).error, RegExp(`stored key is for ${serverUrl}`));
  await sandbox.ok("extension search", elsewhere);
  assert.deepEqual(other.requests.map(({ headers }) => headers.has("x-api-key") || headers.has("authorization")), [
    false,
  ]);

  assert.deepEqual(await sandbox.ok("auth logout"), { loggedOut: true, username: "tester", serverUrl });
  assert.deepEqual(await sandbox.ok("auth logout"), { loggedOut: false, reason: "not authenticated" });
});

Deno.test("a name and a password are read from stdin; at our registry the key is the password", async () => {
  using sandbox = new Sandbox({}, { bare: true });
  await using registry = await startRegistry({ flags: ["--private"] });
  const env = registry.anonymous;
  assert.match((await sandbox.fails("auth login", { env, stdin: `ada\n${registry.key}\n` })).error, /refused the name/);
  await sandbox.ok("auth login", { env, stdin: `tester\n${registry.key}\n` });
  const { apiKey, apiKeyId } = JSON.parse(sandbox.read(fileOf(sandbox)));
  assert.deepEqual([apiKey, apiKeyId.length], [registry.key, 12]);
});

Deno.test("a file written by hand is read in any encoding, refreshed, and removed even if broken", async () => {
  using sandbox = new Sandbox({}, { bare: true });
  await using registry = await startRegistry();
  const [file, env] = [fileOf(sandbox), registry.anonymous];
  const written = { serverUrl: registry.url, apiKey: registry.key, username: "tester", note: "kept" };
  for (const encoding of ["utf8", "utf16le"]) {
    sandbox.write({
      [file]: Buffer.from(`\ufeff${JSON.stringify(written, null, 1).replaceAll("\n", "\r\n")}`, encoding),
    });
    await sandbox.ok("auth whoami", { env });
    assert.deepEqual(JSON.parse(sandbox.read(file)), { ...written, collectives: ["tester", "acme"] });
  }
  sandbox.write({ [file]: `{"apiKey": "${registry.key}` });
  assert.match((await sandbox.fails("auth whoami", { env })).error, /auth\.json:\d+:\d+: not valid JSON/);
  assert.deepEqual([await sandbox.ok("auth logout"), sandbox.exists(file)], [{ loggedOut: true }, false]);
});

Deno.test("a collective's token is shown as one, and a key that a registry quotes is masked", async () => {
  using sandbox = new Sandbox({}, { bare: true });
  const token = { collectiveToken: true, collectiveSlug: "acme", scopes: ["push"], plan: "team" };
  await using server = serve(({ headers }) =>
    headers.get("x-api-key") === "the-good-key"
      ? Response.json({ authenticated: true, collectiveId: "c", ...token })
      : Response.json({ error: `unknown: ${headers.get("x-api-key")}` }, { status: 401 })
  );
  const withKey = (key) => ({ env: { SWAMP_CLUB_URL: server.url, SWAMP_API_KEY: key } });
  assert.deepEqual(await sandbox.ok("auth whoami", withKey("the-good-key")), {
    authenticated: true,
    serverUrl: server.url,
    ...token,
    collectives: ["acme"],
  });
  assert.match((await sandbox.fails("auth whoami", withKey("the-bad-key"))).error, /unknown: \*+.*auth login/);
  assert.deepEqual(sandbox.files(sandbox.home), []);
});

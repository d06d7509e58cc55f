import assert from "node:assert/strict";
import { serve } from "../../../integration/support/servers.ts";
import { explain } from "../../domain/common/errors.ts";
import { toMetadata } from "../../domain/registry/answers.ts";
import { Redactor } from "../../domain/vaults/redactor.ts";
import { HttpRegistry } from "./http_registry.ts";

const [NAME, VERSION, KEY] = ["@acme/aws/ec2", "2026.01.02.1", "a-key-0123456789"];
const PUBLICATION = { name: NAME, version: VERSION, description: "", dependencies: [], platforms: [], labels: [] };

function client(url, limits?) {
  const progress = [];
  const observer = { level: "info", log() {}, progress: (text) => progress.push(text) };
  const host = { version: "1", observer, redactor: new Redactor() };
  return Object.assign(new HttpRegistry(host, () => ({ url, key: KEY }), limits), { progress });
}

const redirect = (location, status = 302) => new Response(null, { status, headers: { location } });
const textOf = async (chunks) => await new Response(ReadableStream.from(await chunks)).text();
const failure = (work) => work.then(() => assert.fail("it succeeded"), (error) => `${error.code}: ${explain(error)}`);

Deno.test("a record is asked for by one path segment, with the key, and filled in", async () => {
  await using server = serve(() => Response.json({ name: NAME, description: "a\x1b[2J\r\nb", latestRc: "", x: 1 }));
  const found = await client(server.url).record(NAME);
  assert.deepEqual([found.description, found.dependencies, found.isPrivate, found.x], ["a\ufffd[2J\nb", [], false, 1]);
  assert.equal(found.latestRc, null);
  const [{ path, headers }] = server.requests;
  assert.equal(path, "/api/v1/extensions/%40acme%2Faws%2Fec2");
  assert.deepEqual(["x-api-key", "authorization", "user-agent"].map((name) => headers.get(name)), [
    KEY,
    `Bearer ${KEY}`,
    "swamp-cli/1",
  ]);
});

Deno.test("what is not there is undefined", async () => {
  await using server = serve(() => new Response("no", { status: 404 }));
  const registry = client(server.url);
  for (const ask of ["record", "latest", "checksum", "download"]) {
    assert.equal(await registry[ask](NAME, VERSION), undefined);
  }
});

Deno.test("each kind of failure has its message", async () => {
  const cases = [
    [new Response("<!doctype html><b>oops", { status: 502 }), /^registry_error.*502.*HTML page(?!.*oops)/],
    [new Response("<p>hi", { headers: { "content-type": "text/html" } }), /malformed.*HTML page/],
    [new Response("hi"), /malformed.*not JSON/],
    [Response.json({ name: NAME, latestVersion: "../x" }), /malformed.*latestVersion: must read/],
    [Response.json([]), /malformed.*expected object/],
    [new Response("", { status: 429, headers: { "retry-after": "30" } }), /again in 30 s/],
    [
      new Response("", { status: 429, headers: { "retry-after": new Date(Date.now() + 9e6).toUTCString() } }),
      /\d{4} s/,
    ],
    [Response.json({ error: "no" }, { status: 401 }), /^not_authenticated.*swamp auth login/],
    [Response.json({ message: "not \x07yours" }, { status: 403 }), /not \ufffdyours/],
    [new Response("x".repeat(9000), { status: 500 }), /500 to http.*x…\. Try again/],
    [redirect("file:///no/such/file"), /not HTTP/],
  ];
  for (const [response, expected] of cases) {
    await using server = serve(() => response);
    assert.match(await failure(client(server.url).record(NAME)), expected);
  }
});

Deno.test("a dead, a silent and a looping registry each fail, naming it", async () => {
  const { promise, resolve } = Promise.withResolvers();
  const server = serve((request) => request.url.endsWith("latest") ? promise : redirect(request.url));
  assert.match(await failure(client(server.url).record(NAME)), /more than 5 times/);
  assert.match(await failure(client(server.url, { requestMs: 50 }).latest(NAME)), /^network_error.*time limit/);
  resolve(new Response());
  await server[Symbol.asyncDispose]();
  assert.match(await failure(client(server.url).record(NAME)), RegExp(`^network_error.*${server.url}.*refused`));
});

Deno.test("neither the key nor a password follows a redirect elsewhere", async () => {
  await using other = serve(() => Response.json({ name: NAME }));
  await using server = serve(() => redirect(`${other.url}/moved`, 307));
  assert.equal((await client(server.url).record(NAME)).name, NAME);
  assert.match(await failure(client(server.url).signIn("me", "secret")), /redirects a POST/);
  assert.deepEqual(other.requests.map(({ headers }) => [headers.get("x-api-key"), headers.get("authorization")]), [
    [null, null],
  ]);
});

Deno.test("a download comes directly or by any redirect, without the key, and shows progress", async () => {
  for (const first of [() => new Response("bytes"), () => redirect("/blob"), () => redirect("/blob", 307)]) {
    await using server = serve((request) => request.url.endsWith("/blob") ? new Response("bytes") : first());
    const registry = client(server.url);
    assert.equal(await textOf(registry.download(NAME, VERSION, "stable")), "bytes");
    assert.ok(server.requests.slice(1).every(({ headers }) => !headers.has("x-api-key")));
    assert.deepEqual(registry.progress, [`Downloading ${NAME}: 0.0 of 0.0 MB`, undefined]);
  }
});

Deno.test("a download that is cut off fails", async () => {
  await using server = serve(() => new Response(new Blob(["by"]).stream(), { headers: { "content-length": "9" } }));
  assert.match(await failure(textOf(client(server.url).download(NAME, VERSION))), /^network_error/);
});

Deno.test("an upload announces its length, carries no key, and shows progress", async () => {
  await using server = serve(() => Response.json({ uploadUrl: "/blob", extensionId: "e" }));
  const registry = client(server.url);
  const archive = new Uint8Array(1e6).fill(65);
  const published = await registry.publish(
    { ...PUBLICATION, channel: "stable", binaries: [] },
    archive,
    toMetadata({}),
  );
  assert.deepEqual(published, { extensionId: "e" });
  const [announce, upload, confirm] = server.requests;
  assert.deepEqual(JSON.parse(announce.body), PUBLICATION);
  assert.deepEqual([upload.headers.get("content-length"), upload.headers.get("x-api-key")], ["1000000", null]);
  assert.equal(upload.body.length, 1e6);
  assert.deepEqual(JSON.parse(confirm.body).contentMetadata.models, []);
  assert.ok(registry.progress.includes(`Uploading ${NAME}: 0.5 of 1.0 MB`));
});

// The server, as any client of the protocol sees it.
import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { packTar } from "modern-tar";
import { sha256 } from "../src/domain/common/hash.ts";
import { toMetadata } from "../src/domain/registry/answers.ts";
import { openHost } from "../src/wiring/host.ts";
import { openRegistry } from "../src/wiring/registry.ts";
import { startRegistry } from "./support/registry.ts";
import { Sandbox, until } from "./support/sandbox.ts";

const [NAME, V1, V2, V10] = ["@acme/aws/ec2", "2026.01.02.1", "2026.01.02.2", "2026.01.02.10"];
const PATH = encodeURIComponent(NAME);

async function archiveOf({ name = NAME, version = V1 } = {}, files = {}) {
  const entries = Object.entries({
    "extension/manifest.yaml": JSON.stringify({ manifestVersion: 1, name, version, models: ["a.ts"] }),
    "extension/models/a.ts": "export {};",
    ...files,
  }).map(([name, body]) => ({ header: { name, size: body.length }, body }));
  return await new Response(new Blob([await packTar(entries)]).stream().pipeThrough(new CompressionStream("gzip")))
    .bytes();
}

/** Requests with one key, or none. A body makes it a POST. */
function as({ url }, key?, headers = {}) {
  const ask = async (path, body?) => {
    const response = await fetch(path.startsWith("/") ? url + path : `${url}/api/v1/extensions/${path}`, {
      method: body === undefined ? "GET" : "POST",
      body: typeof body === "string" ? body : JSON.stringify(body),
      headers: { ...key && { "x-api-key": key }, ...headers },
      redirect: "manual",
    });
    const text = await response.text();
    return { status: response.status, location: response.headers.get("location"), body: text && JSON.parse(text) };
  };
  const upload = async (body, archive?) =>
    await put((await ask("push", body)).body.uploadUrl, archive ?? await archiveOf(body));
  const publish = async (given = {}, archive?) => {
    const body = { name: NAME, version: V1, ...given };
    assert.equal(await upload(body, archive), 200);
    return await ask("confirm", body);
  };
  return { ask, upload, publish, status: async (path, body?) => (await ask(path, body)).status };
}

async function put(url, body) {
  const response = await fetch(url, { method: "PUT", body });
  await response.body.cancel();
  return response.status;
}

const filesIn = (folder) => Array.from(Deno.readDirSync(folder), ({ name }) => name);

Deno.test("what is pushed is listed and comes back byte for byte, also after the server is killed", async () => {
  await using first = await startRegistry();
  const archive = await archiveOf();
  const contentMetadata = { models: [{ type: "@acme/instance" }] };
  const confirmed = await as(first, first.key).publish({ description: "Machines", contentMetadata }, archive);
  assert.equal(confirmed.status, 201);
  await first.stop("SIGKILL");

  await using registry = await startRegistry({ dir: first.dir });
  const { ask, status } = as(registry);
  const { status: redirect, location } = await ask(`${PATH}@${V1}/download?channel=beta`);
  assert.equal(redirect, 302);
  const download = await fetch(location);
  assert.deepEqual([download.headers.get("content-encoding"), download.headers.get("content-length")], [
    null,
    String(archive.length),
  ]);
  assert.deepEqual(await download.bytes(), archive);
  assert.deepEqual((await ask(`${PATH}@${V1}/checksum`)).body, { checksum: await sha256(archive) });
  const { body: listing } = await ask(PATH);
  assert.equal(Object.keys(listing).length, 30);
  assert.partialDeepStrictEqual(listing, {
    id: confirmed.body.extensionId,
    latestVersion: V1,
    latestRc: null,
    contentTypes: ["models"],
    contentNames: ["@acme/instance"],
    pullCount: 1,
    isPrivate: false,
  });
  assert.partialDeepStrictEqual((await ask(`${PATH}/latest`)).body.latestVersionDetail, contentMetadata);
  for (const path of ["%40acme%2Fnone", `${PATH}@${V2}/download`, `${PATH}/download`, NAME, "%E0%A4%A"]) {
    assert.equal(await status(path), 404, path);
  }
  assert.equal(await status("/health"), 200);
  assert.equal((await registry.stop()).code, 0);
});

Deno.test("a push is refused for its key, its fields, its version or its archive", async () => {
  await using registry = await startRegistry();
  const { ask, status, publish } = as(registry, registry.key);
  const body = { name: NAME, version: V1 };
  for (const step of ["push", "confirm"]) {
    assert.equal(await as(registry).status(step, body), 401);
    assert.equal(await status(step, { ...body, name: "@other/x" }), 403);
    for (const bad of [{ name: "x" }, { version: "1.0" }, { channel: "nightly" }, { labels: "a" }]) {
      assert.equal(await status(step, { ...body, ...bad }), 422);
    }
    assert.equal(await status(step, "{"), 422);
  }
  assert.equal(await status("push", { ...body, description: "x".repeat(200_000) }), 413);
  assert.match((await ask("confirm", body)).body.error, /nothing was uploaded/);
  const refused = [
    [await archiveOf({ version: V2 }), /has the version/],
    [await archiveOf({ name: "@acme/other" }), /names @acme\/other/],
    [await archiveOf({}, { "extension/../x": "x" }), /lies outside/],
    [await archiveOf({}, { "extension/models/a.ts": "eval('1')" }), /eval/],
    [(await archiveOf()).slice(0, -20), /cut off/],
    [new Uint8Array(), /refused/],
  ];
  for (const [archive, reason] of refused) {
    const answer = await publish({}, archive);
    assert.equal(answer.status, 422);
    assert.match(answer.body.error, reason);
  }
  assert.deepEqual([await status(PATH), filesIn(`${registry.dir}/archives`), filesIn(`${registry.dir}/uploads`)], [
    404,
    [],
    [],
  ]);

  const { uploadUrl } = (await ask("push", body)).body;
  assert.equal(await put(`${uploadUrl}0`, "x"), 404);
  assert.deepEqual([await put(uploadUrl, await archiveOf()), await put(uploadUrl, "other")], [200, 409]);
  assert.equal(await status("confirm", { ...body, channel: "beta" }), 201);
  for (const version of [V1, "2026.01.02.01"]) assert.equal(await status("push", { ...body, version }), 409);
  assert.ok(!(await registry.stop()).log.includes(uploadUrl.split("/").pop()));
});

Deno.test("of racing pushes one wins, with its own archive, across keys and servers", async () => {
  await using one = await startRegistry();
  await using two = await startRegistry({ dir: one.dir });
  const publication = { name: NAME, version: V1, description: "", dependencies: [], platforms: [], labels: [] };
  const archives = await Promise.all([0, 1, 2, 3, 4, 5].map((n) => archiveOf({}, { "extension/files/n": `${n}` })));
  const outcomes = await Promise.allSettled(
    archives.map((archive, n) =>
      openRegistry(openHost(), { url: [one, two][n % 2].url, key: n < 4 ? one.key : two.key })
        .publish(publication, archive, toMetadata({}))
    ),
  );
  assert.deepEqual(outcomes.map(({ reason }) => reason?.details.status ?? 201).sort(), [201, 409, 409, 409, 409, 409]);
  const checksum = await sha256(archives[outcomes.findIndex(({ status }) => status === "fulfilled")]);
  assert.deepEqual((await as(two).ask(`${PATH}@${V1}/checksum`)).body, { checksum });
  assert.deepEqual([filesIn(`${one.dir}/archives`), filesIn(`${one.dir}/uploads`)], [[`${checksum}.tar.gz`], []]);

  const body = { name: NAME, version: V2 };
  await as(one, one.key).upload(body);
  assert.equal(await as(one, await one.keyFor("ada", "acme")).status("confirm", body), 422);
});

Deno.test("channels, yanks and deprecation", async () => {
  await using registry = await startRegistry();
  const { ask, status, publish } = as(registry, registry.key);
  for (const body of [{ version: V10 }, { version: V1 }, { version: V2, channel: "beta" }]) await publish(body);
  const listed = async (expected) => assert.partialDeepStrictEqual((await ask(PATH)).body, expected);
  await listed({ latestVersion: V10, latestBeta: V2 });
  assert.deepEqual((await ask(`${PATH}/versions?perPage=2`)).body.versions.map(({ version }) => version), [V10, V2]);

  assert.equal(await status(`${PATH}@${V10}/yank`, { reason: "broken" }), 200);
  await listed({ latestVersion: V1, yankedAt: null });
  assert.equal(await status(`${PATH}@${V10}/download`), 410);
  assert.equal(await status("push", { name: NAME, version: V10 }), 409);
  await ask(`${PATH}/yank`, { reason: "early", channel: "beta" });
  await listed({ latestVersion: V1, latestBeta: null, yankedAt: null });
  await ask(`${PATH}/yank`, { reason: "all" });
  await listed({ latestVersion: null, yankReason: "all" });
  assert.equal(await status("push", { name: NAME, version: "2026.02.02.1" }), 403);
  await ask(`${PATH}/unyank`, "");
  await listed({ latestVersion: V10, latestBeta: V2, yankedAt: null });

  const promoted = await ask(`${PATH}/promote`, { version: V2, toChannel: "rc" });
  assert.partialDeepStrictEqual(promoted.body, { name: NAME, version: V2, previousChannel: "beta", channel: "rc" });
  assert.equal((await ask(`${PATH}/latest?channel=rc`)).body.latestVersion, V2);
  assert.equal(await status(`${PATH}/latest?channel=beta`), 404);
  assert.equal(await status(`${PATH}/promote`, { version: V2, toChannel: "rc" }), 422);
  assert.equal(await status(`${PATH}/promote`, { version: "2020.01.01.1", toChannel: "rc" }), 404);

  await ask(`${PATH}/deprecate`, { reason: "old", supersededBy: "@acme/new" });
  await listed({ deprecationReason: "old", supersededBy: "@acme/new" });
  assert.equal(await status(`${PATH}@${V1}/download`), 302);
  await ask(`${PATH}/undeprecate`, "");
  await listed({ deprecatedAt: null, supersededBy: null });

  const outsider = as(registry, await registry.keyFor("eve"));
  for (const change of ["yank", "unyank", "deprecate", "undeprecate", "promote"]) {
    const body = { reason: "r", version: V2, toChannel: "stable" };
    assert.equal(await outsider.status(`${PATH}/${change}`, body), 403);
    assert.equal(await status(`%40acme%2Fnone/${change}`, body), 404);
  }
});

Deno.test("search filters, sorts and pages", async () => {
  await using registry = await startRegistry();
  const { ask, status, publish } = as(registry, registry.key);
  await publish({ name: "@acme/zone", description: "DNS records", labels: ["net", "aws"], platforms: ["linux"] });
  await publish({ name: "@tester/dns", labels: ["net"], contentMetadata: { skills: [{ name: "Lookups" }] } });
  await publish({ name: "@acme/early", channel: "beta" });
  const expected = {
    "": "zone dns",
    "q=dns": "dns zone",
    "q=dns&sort=name": "zone dns",
    "sort=new": "dns zone",
    "q=NET+lookup": "dns",
    "collective=acme": "zone",
    "label=net&label=aws": "zone",
    "platform=darwin": "dns",
    "platform=darwin&platform=linux": "zone dns",
    "contentType=skills&contentType=vaults": "dns",
    "channel=beta&channel=stable": "early zone dns",
    "perPage=1&page=2": "dns",
    "page=9": "",
  };
  for (const [query, names] of Object.entries(expected)) {
    const { extensions } = (await ask(`search?${query}`)).body;
    assert.equal(extensions.map(({ name }) => name.split("/")[1]).join(" "), names, query);
  }
  assert.deepEqual((await ask("search?perPage=500")).body.meta, { total: 2, page: 1, perPage: 100 });
  for (const query of ["page=0", "perPage=x", "sort=up", "channel=x"]) {
    assert.equal(await status(`search?${query}`), 422);
  }
});

Deno.test("a private registry shows nothing without a key, and a revoked key is none", async () => {
  using sandbox = new Sandbox({}, { bare: true });
  await using registry = await startRegistry({ flags: ["--private"] });
  const token = (words) => sandbox.ok(`registry token ${words} --dir ${registry.dir}`);
  const { id, key, ...owner } = await token("create --user ada --collective acme --collective ops");
  assert.deepEqual(owner, { user: "ada", collectives: ["acme", "ops"] });
  const ada = as(registry, undefined, { authorization: `Bearer ${key}` });
  assert.deepEqual((await ada.ask("/api/whoami")).body.organizations.map(({ slug }) => slug), ["ada", "acme", "ops"]);
  const archive = await archiveOf();
  await ada.publish({}, archive);
  assert.equal((await ada.ask(PATH)).body.isPrivate, true);
  const reads = ["search", PATH, `${PATH}/latest`, `${PATH}/versions`, `${PATH}@${V1}/checksum`, "/api/whoami"];
  for (const path of [...reads, `${PATH}@${V1}/download`]) assert.equal(await as(registry).status(path), 401, path);
  assert.equal(await as(registry).status("/health"), 200);
  const link = (await ada.ask(`${PATH}@${V1}/download`)).location;
  assert.deepEqual(await (await fetch(link)).bytes(), archive);
  for (const forged of [link.split("?")[0], link.replace("expires=", "expires=9")]) {
    assert.equal(await as(registry).status(forged.slice(registry.url.length)), 403);
  }

  await token(`revoke ${id}`);
  assert.equal(await ada.status(PATH), 401);
  assert.deepEqual((await token("list")).tokens.map(({ user, revokedAt }) => [user, Boolean(revokedAt)]), [
    ["tester", false],
    ["ada", true],
  ]);
  assert.ok(!Deno.readTextFileSync(`${registry.dir}/registry.db`).includes(key.slice(6)));
  assert.match((await sandbox.fails(`registry token revoke nope --dir ${registry.dir}`)).error, /"nope"/);
});

Deno.test("addresses are those that the client used, behind a proxy too", async () => {
  await using registry = await startRegistry();
  await using fixed = await startRegistry({ flags: ["--public-url", "https://fixed.example/r/"] });
  const cases = [
    [registry, { "x-forwarded-proto": "https", "x-forwarded-host": "a.example, b", "x-forwarded-prefix": "/r/" }],
    [registry, { forwarded: 'for=192.0.2.1;proto=https;host="a.example:8443"' }],
    [fixed, { "x-forwarded-host": "a.example" }],
  ];
  const urls = cases.map(async ([server, headers]) =>
    (await as(server, server.key, headers).ask("push", { name: NAME, version: V1 })).body.uploadUrl.split(
      "/uploads/",
    )[0]
  );
  assert.deepEqual(await Promise.all(urls), [
    "https://a.example/r",
    "https://a.example:8443",
    "https://fixed.example/r",
  ]);
});

Deno.test("an upload past the limit is refused, and one under way outlasts SIGTERM", async () => {
  await using registry = await startRegistry();
  const { uploadUrl } = (await as(registry, registry.key).ask("push", { name: NAME, version: V1 })).body;
  const { port, pathname } = new URL(uploadUrl);
  const begin = async (length) => {
    const connection = await Deno.connect({ hostname: "127.0.0.1", port: Number(port) });
    await connection.write(Buffer.from(`PUT ${pathname} HTTP/1.1\r\nhost: x\r\ncontent-length: ${length}\r\n\r\na`));
    return connection;
  };
  const statusOn = async (connection) => {
    const answer = Buffer.alloc(12);
    await connection.read(answer);
    return answer.toString().slice(9);
  };
  using large = await begin(100_000_001);
  assert.equal(await statusOn(large), "413");
  large.closeWrite();
  using slow = await begin(2);
  await until(() => filesIn(`${registry.dir}/uploads`).length > 0, "the upload to begin");
  const stopped = registry.stop();
  for (let status = 200; status !== 503;) {
    const response = await fetch(`${registry.url}/health`);
    await response.body.cancel();
    status = response.status;
  }
  await slow.write(Buffer.from("b"));
  assert.equal(await statusOn(slow), "200");
  assert.equal((await stopped).code, 0);
});

Deno.test("a folder or a port that cannot be used is an error", async () => {
  using sandbox = new Sandbox({
    "bad/registry.db": "not a database, but text",
    "lost/archives/a.tar.gz": "",
    file: "",
  });
  await using registry = await startRegistry();
  await sandbox.ok("registry token create --dir newer --user ada");
  using database = new DatabaseSync(sandbox.path("newer/registry.db"));
  database.exec("PRAGMA user_version = 2");
  const expected = {
    "serve": /--dir is required/,
    "serve --dir bad --port 0": /bad\/registry\.db: cannot be opened/,
    "serve --dir lost --port 0": /yet there are archives/,
    "serve --dir file --port 0": /file/,
    "serve --dir newer --port 0": /format is 2/,
    [`serve --dir fine --port ${new URL(registry.url).port}`]: /another --port/,
    "token list --dir none": /no registry in/,
    "token create --dir none --user Ada": /"Ada" cannot name/,
  };
  for (const [words, error] of Object.entries(expected)) {
    assert.match((await sandbox.fails(`registry ${words}`)).error, error);
  }
  assert.ok(!sandbox.exists("none"));
});

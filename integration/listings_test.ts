// The commands that only talk to a registry.
import assert from "node:assert/strict";
import { encodeText } from "../src/domain/common/text.ts";
import { toMetadata } from "../src/domain/registry/answers.ts";
import { openArchives } from "../src/wiring/archives.ts";
import { openHost } from "../src/wiring/host.ts";
import { openRegistry } from "../src/wiring/registry.ts";
import { startRegistry } from "./support/registry.ts";
import { NO_REGISTRY, Sandbox } from "./support/sandbox.ts";
import { serve } from "./support/servers.ts";

const [NAME, V1, V2] = ["@acme/notes", "2026.01.02.1", "2026.01.02.2"];

async function publish({ url, key }, version, more = {}) {
  const manifest = JSON.stringify({ manifestVersion: 1, name: NAME, version, models: ["note.ts"] });
  const archive = await openArchives(openHost()).pack([{ path: "manifest.yaml", content: () => encodeText(manifest) }]);
  const metadata = toMetadata({ models: [{ type: "@acme/note", methods: [{ name: "write" }] }] });
  await openRegistry(openHost(), { url, key }).publish({ name: NAME, version, ...more }, archive, metadata);
}

Deno.test("an extension is found, promoted, yanked and deprecated", async () => {
  using sandbox = new Sandbox({ "manifest.yaml": `name: "${NAME}"\nversion: TBD\n` }, { bare: true });
  await using registry = await startRegistry();
  const { env } = registry;
  const ok = (words) => sandbox.ok(`extension ${words}`, { env });
  await publish(registry, V1, { description: "Keeps notes" });
  await publish(registry, V2, { description: "Keeps notes", channel: "beta" });

  const { query, extensions } = await ok("search keeps notes --collective @acme --content-type models");
  assert.deepEqual([query, extensions[0].latestBeta, extensions[0].repository], ["keeps notes", V2, null]);
  assert.partialDeepStrictEqual(await ok("version --manifest ."), {
    currentPublished: V1,
    channels: { beta: { latest: V2 } },
  });
  assert.equal((await ok(`promote ${NAME} ${V2} --channel stable`)).previousChannel, "beta");
  assert.match((await sandbox.run(`extension info ${NAME}`, { env })).stdout, /Stable +2026.01.02.2[^]*note\n +write/);

  assert.match((await sandbox.run(`extension yank ${NAME} --reason r`, { env })).stderr, /every version of.*--yes/s);
  assert.deepEqual(await ok(`yank ${NAME} --reason r`), {
    yanked: { name: NAME, version: null, channel: null, reason: "r" },
  });
  await ok(`deprecate ${NAME} --reason old --superseded-by @acme/office`);
  const info = await ok(`info ${NAME}`);
  assert.deepEqual([info.contentMetadata, info.supersededBy, "isPrivate" in info], [null, "@acme/office", false]);
  assert.equal((await ok(`unyank ${NAME}@${V1}`)).unyanked.reason, null);
  assert.deepEqual(await ok(`undeprecate ${NAME}`), { undeprecated: { name: NAME } });
  assert.partialDeepStrictEqual(await ok(`info ${NAME}`), { latestVersion: V1, deprecatedAt: null });
});

Deno.test("a mistake is named before any request", async () => {
  using sandbox = new Sandbox({}, { bare: true });
  await using server = serve(() => Response.json({}));
  const env = { SWAMP_CLUB_URL: server.url, SWAMP_API_KEY: "some-key" };
  const expected = {
    "search --sort relevance": /needs a query/,
    "search --content-type model": /"model"/,
    "info notes": /"notes" is no extension name/,
    [`version ${NAME} --manifest m.yaml`]: /either/,
    "version --manifest m.yaml": /no manifest at .*m\.yaml/,
    [`yank ${NAME}`]: /--reason is required/,
    [`yank ${NAME}@ --reason r`]: /"" is no version/,
    [`yank ${NAME}@${V1} ${V2} --reason r`]: /Two versions/,
    [`promote ${NAME} ${V1} --channel rc --from-channel stable`]: /from stable to rc/,
  };
  for (const [words, error] of Object.entries(expected)) {
    assert.match((await sandbox.fails(`extension ${words}`, { env })).error, error);
  }
  assert.deepEqual(server.requests, []);
  const unreachable = await sandbox.fails(`extension version ${NAME}`);
  assert.deepEqual([unreachable.code, unreachable.error.includes(NO_REGISTRY)], ["network_error", true]);
});

Deno.test("a registry's text cannot steer the terminal, and odd shapes do no harm", async () => {
  using sandbox = new Sandbox({}, { bare: true });
  const text = "a\x1b]0;title\x07\x9b2J\r\u202eb";
  const found = {
    name: text,
    description: text,
    latestVersion: V1,
    labels: [text],
    author: 7,
    score: [],
    updatedAt: {},
  };
  const latestVersionDetail = { version: V1, models: [{ type: text, methods: [null, { name: text }] }, {}] };
  await using server = serve(() =>
    Response.json({ ...found, latestVersionDetail, extensions: [found], meta: { total: 1, page: 1, perPage: 20 } })
  );
  for (const words of ["search", `info ${NAME}`]) {
    const { code, stdout } = await sandbox.run(`extension ${words}`, { env: { SWAMP_CLUB_URL: server.url } });
    assert.deepEqual([code, stdout.includes("title"), /(?!\n)[\p{Cc}\u202e]/u.test(stdout)], [0, true, false]);
  }
});

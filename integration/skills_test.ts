// Agents follow the skills to the letter, so what they show has to work.
import assert from "node:assert/strict";
import { join, relative } from "pathe";
import { walkFiles } from "../src/domain/files/paths.ts";
import { dimensionsFor } from "../src/domain/publishing/review.ts";
import { CODE_GROUPS } from "../src/domain/publishing/shipment.ts";
import { instructions } from "../src/domain/repo/instructions.ts";
import { scaffold } from "../src/domain/scaffold/scaffold.ts";
import { OWN_SKILLS } from "../src/domain/skills/own_skills.ts";
import { SKILL_FILE, summariseSkill } from "../src/domain/skills/skill.ts";
import { diskReader } from "../src/infrastructure/files/disk_reader.ts";
import { startRegistry } from "./support/registry.ts";
import { PROJECT, Sandbox } from "./support/sandbox.ts";
import { serve } from "./support/servers.ts";
import { commandsIn, problemWith } from "./support/shown_commands.ts";

const TOKEN = "made-up-token";

Deno.test("each skill is embedded whole, under the name that it gives itself", () => {
  for (const [name, files] of Object.entries(OWN_SKILLS)) {
    const folder = join(PROJECT, ".claude/skills", name);
    assert.deepEqual(Object.keys(files).sort(), walkFiles(diskReader, folder).map((path) => relative(folder, path)));
    assert.equal(summariseSkill(files[SKILL_FILE], SKILL_FILE).name, name);
    const linked = [...files[SKILL_FILE].matchAll(/\]\((.*?)\)/g)].map(([, path]) => path);
    assert.deepEqual([SKILL_FILE, ...linked].sort(), Object.keys(files).sort());
    for (const [path, text] of Object.entries(files)) {
      for (const [, link] of text.matchAll(/\]\((.*?)\)/g)) {
        assert.ok(join(path, "..", link) in files, `${path}: ${link}`);
      }
    }
  }
});

Deno.test("every command in the skills, the instructions and a new type's README parses", () => {
  const readme = scaffold({ type: "@acme/notes", version: "2026.01.02.1", model: "notes" })["README.md"];
  const pages = [instructions([], []), readme, ...Object.values(OWN_SKILLS).flatMap((files) => Object.values(files))];
  const commands = pages.flatMap(commandsIn);
  assert.ok(commands.length > 50);
  assert.deepEqual(commands.flatMap((line) => problemWith(line) ?? []), []);
});

/** Saves each block that begins with a comment naming its path, and runs each shell block, in order. */
async function follow(box: Sandbox, page: string, env?: Record<string, string>): Promise<void> {
  for (const [, language, code] of page.matchAll(/^```(\w+)\n([^]*?)^```$/gm)) {
    if (language !== "sh") box.write({ [/^(?:#|\/\/) (\S+)/.exec(code)![1]]: code });
    else {
      const { code: exit, stdout, stderr } = await box.shell(`set -ex\n${code}`, { env });
      assert.equal(exit, 0, stdout + stderr);
      assert.doesNotMatch(stderr, /swamp-warning/);
    }
  }
}

Deno.test("the getting-started guide runs as written", async () => {
  using box = new Sandbox();
  await follow(box, OWN_SKILLS["swamp-getting-started"][SKILL_FILE]);
  assert.equal((await box.ok("data get disk result")).version, 2);
});

/** The API that the patterns wrap. A new server is ready from its second sight. */
function serversApi() {
  const servers = new Map();
  let lastId = 0;
  return serve(({ method, url, headers }, body) => {
    const id = new URL(url).pathname.split("/")[2];
    if (headers.get("authorization") !== `Bearer ${TOKEN}`) return new Response("Who are you?", { status: 401 });
    if (method === "POST") {
      const server = { ...JSON.parse(body), id: `${++lastId}` };
      servers.set(server.id, { ...server, status: "ready" });
      return Response.json({ ...server, status: "starting" });
    }
    if (!id) return Response.json([...servers.values()]);
    if (!servers.has(id)) return new Response("No such server", { status: 404 });
    if (method === "DELETE") return Response.json(servers.delete(id));
    return Response.json(Object.assign(servers.get(id), JSON.parse(body || "{}")));
  });
}

Deno.test("every page of the swamp skill runs as written, and leaves types that load and files that validate", async () => {
  // These make what the others use.
  const first = ["models", "extensions", "patterns"].map((name) => `references/${name}.md`);
  const pages = [...new Set([...first, ...Object.keys(OWN_SKILLS.swamp)])].map((path) => OWN_SKILLS.swamp[path]);
  await using api = serversApi();
  await using registry = await startRegistry();
  using box = new Sandbox();
  const env = { ...registry.env, API_URL: api.url, API_TOKEN: TOKEN };
  for (const page of pages) await follow(box, page, env);

  assert.equal((await box.ok("model output data shouter --field stdout")).data, "HELLO WORLD");
  // One cycle by hand, and two smoke tests that write.
  const changes = api.requests.filter(({ method }) => method !== "GET").map(({ method, path }) => `${method} ${path}`);
  assert.deepEqual(
    changes,
    [1, 2, 3].flatMap((id) => ["POST /servers", `PATCH /servers/${id}`, `DELETE /servers/${id}`]),
  );
  assert.deepEqual((await box.ok("data get regions all")).content, { names: ["north", "south"] });
  assert.equal((await box.ok("extension info @acme/notes", { env })).contentMetadata.skills[0].name, "using-notes");

  const shown = [...pages.join("").matchAll(/^export const model = \{\s+type: "(.*)"/gm)].map(([, type]) => type);
  const loaded = (await box.ok("model type search")).results.map(({ raw }) => raw);
  assert.deepEqual(loaded.sort(), [...shown, "@acme/notes", "command/shell"].sort());
  for (const command of ["doctor extensions", "doctor workflows", "model validate", "workflow validate"]) {
    await box.ok(command, { env });
  }
});

Deno.test("the review page has each dimension that a push asks about", () => {
  const page = OWN_SKILLS.swamp["references/quality.md"];
  assert.deepEqual(dimensionsFor(CODE_GROUPS).filter((id) => !page.includes(`\`${id}\``)), []);
});

Deno.test("repo upgrade brings old, edited and missing pages up to date for each tool", async () => {
  using box = new Sandbox({}, { bare: true });
  await box.ok("repo init --tool claude --tool codex");
  const folders = [".claude/skills", ".agents/skills"].map((folder) => join(box.home, folder));
  for (const folder of folders) {
    box.write({ [`${folder}/swamp/SKILL.md`]: "From an earlier release" });
    Deno.removeSync(`${folder}/swamp/references/publishing.md`);
    Deno.removeSync(`${folder}/swamp-getting-started`, { recursive: true });
  }
  await box.ok("repo upgrade");
  for (const [name, files] of Object.entries(OWN_SKILLS)) {
    for (const [path, text] of Object.entries(files)) {
      for (const folder of folders) assert.equal(box.read(join(folder, name, path)), text);
    }
  }
});

// Agents follow the skills to the letter, so what they show has to work.
import assert from "node:assert/strict";
import { join, relative } from "pathe";
import { walkFiles } from "../src/domain/files/paths.ts";
import { instructions } from "../src/domain/repo/instructions.ts";
import { OWN_SKILLS } from "../src/domain/skills/own_skills.ts";
import { SKILL_FILE, summariseSkill } from "../src/domain/skills/skill.ts";
import { diskReader } from "../src/infrastructure/files/disk_reader.ts";
import { PROJECT, Sandbox } from "./support/sandbox.ts";
import { commandsIn, problemWith } from "./support/shown_commands.ts";

Deno.test("each skill is embedded whole, under the name that it gives itself", () => {
  for (const [name, files] of Object.entries(OWN_SKILLS)) {
    const folder = join(PROJECT, ".claude/skills", name);
    assert.deepEqual(Object.keys(files).sort(), walkFiles(diskReader, folder).map((path) => relative(folder, path)));
    assert.equal(summariseSkill(files[SKILL_FILE], SKILL_FILE).name, name);
    const linked = [...files[SKILL_FILE].matchAll(/\]\((.*?)\)/g)].map(([, path]) => path);
    assert.deepEqual([SKILL_FILE, ...linked].sort(), Object.keys(files).sort());
  }
});

Deno.test("every command in the skills and the instructions parses", () => {
  const pages = [instructions([], []), ...Object.values(OWN_SKILLS).flatMap((files) => Object.values(files))];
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

Deno.test("the pages of the swamp skill run as written", async () => {
  const servers: object[] = [];
  const requests: string[] = [];
  await using api = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const route = `${request.method} ${new URL(request.url).pathname}`;
    requests.push(route);
    if (route === "GET /servers") return Response.json(servers);
    if (route !== "POST /servers") return Response.json({ ...servers[0], status: "ready" });
    servers.push({ ...await request.json(), id: "7", status: "starting" });
    return Response.json(servers[0]);
  });
  using box = new Sandbox();
  const env = { API_URL: `http://127.0.0.1:${api.addr.port}`, API_TOKEN: "made-up-token" };
  for (
    const page of [
      "models",
      "data",
      "reports",
      "repository",
      "extensions",
      "patterns",
      "troubleshooting",
      "vaults",
      "workflows",
    ]
  ) {
    await follow(box, OWN_SKILLS.swamp[`references/${page}.md`], env);
  }
  assert.equal((await box.ok("model output data shouter --field stdout")).data, "HELLO WORLD");
  assert.deepEqual(requests.filter((route) => !route.startsWith("GET")), [
    "POST /servers",
    "PATCH /servers/7",
    "DELETE /servers/7",
  ]);
});

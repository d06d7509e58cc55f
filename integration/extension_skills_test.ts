import assert from "node:assert/strict";
import { modelFile } from "./support/fixtures.ts";
import { skillFile, startShop, V2 } from "./support/published.ts";
import { Sandbox } from "./support/sandbox.ts";

const SOURCES = ".swamp-sources.yaml";

Deno.test("skills reach every tool, step aside for the user's own, and leave with their version", async () => {
  await using shop = await startShop();
  const triage = `\ufeff${skillFile("other-name", "Ends --> here").replaceAll("\n", "\r\n")}Last line`;
  await shop.publish("@acme/ops/kit", {
    "skills/triage/SKILL.md": triage,
    "skills/triage/scripts/look.sh": "",
    "skills/tips/SKILL.md": skillFile("tips"),
  });
  using box = shop.user({ ".claude/skills/triage/SKILL.md": "mine" });
  await box.ok("repo upgrade --tool claude --tool codex --tool copilot --tool kiro");
  box.write({ "AGENTS.md": "No section\n", "CLAUDE.md": `${box.read("CLAUDE.md")}\nMy notes\n` });
  const bare = box.read("CLAUDE.md");
  const { skillWarning, extractedFiles } = await box.pull("@acme/ops/kit");
  assert.deepEqual([skillWarning.hasScripts, skillWarning.skillFiles.length], [true, 9]);
  assert.deepEqual(extractedFiles.filter((path) => /triage/.test(path)), [
    ".agents/skills/triage",
    ".claude/skills/acme-ops-kit-triage",
    ".kiro/skills/triage",
  ]);
  assert.ok(Deno.statSync(box.path(".kiro/skills/triage/scripts/look.sh")).mode & 0o100);
  assert.match(box.read("CLAUDE.md"), /From `@acme\/ops\/kit`:\n- `tips` - Use for tips\n- `triage` - Ends +here\n/);
  assert.equal(box.read("AGENTS.md"), "No section\n");
  assert.deepEqual((await box.ok("skill list")).skills.map(({ name }) => name), ["tips", "triage"]);
  await box.shell("swamp skill show triage > shown");
  assert.deepEqual(Deno.readFileSync(box.path("shown")), new TextEncoder().encode(triage));

  Deno.removeSync(box.path(".kiro/skills/tips/SKILL.md"));
  assert.equal((await box.ok("extension install")).installed, 1);
  assert.ok(box.exists(".kiro/skills/tips/SKILL.md"));
  await shop.publish("@acme/ops/kit", { "skills/triage/SKILL.md": skillFile("triage") }, { version: V2 });
  assert.match((await box.run("extension update")).stderr, /agents will obey/);
  assert.deepEqual(box.files(".kiro/skills"), [".kiro/skills/triage/SKILL.md"]);
  assert.match((await box.fails("extension rm @acme/ops/kitt")).error, /@acme\/ops\/kitt/);
  assert.match((await box.run("extension rm @acme/ops/kit")).stderr, /--yes/);
  await box.ok("extension rm @acme/ops/kit");
  assert.deepEqual([box.files(".claude/skills"), box.read("CLAUDE.md")], [[".claude/skills/triage/SKILL.md"], bare]);
  assert.equal(box.read(".claude/skills/triage/SKILL.md"), "mine");
});

Deno.test("a skills folder that links to another gets one copy, and one that links out gets none", async () => {
  await using shop = await startShop();
  await shop.publish("@acme/kit", { "skills/tips/SKILL.md": skillFile("tips") });
  using box = shop.user({ ".swamp.yaml": "tools: [claude, codex]\n", ".claude/x": "", ".agents/skills/y": "" });
  Deno.symlinkSync(box.home, box.path(".claude/skills"));
  assert.equal((await box.fails("extension pull @acme/kit")).code, "unsafe_path");
  assert.deepEqual([box.files(box.home), box.files(".swamp")], [[], []]);
  Deno.removeSync(box.path(".claude/skills"));
  Deno.symlinkSync("../.agents/skills", box.path(".claude/skills"));
  await box.pull("@acme/kit");
  assert.deepEqual(box.files(".agents"), [".agents/skills/tips/SKILL.md", ".agents/skills/y"]);
  await box.ok("extension rm @acme/kit");
  assert.deepEqual(box.files(".agents"), [".agents/skills/y"]);
});

Deno.test("a source's skills are copied, listed under its manifest's name, and deleted with it", async () => {
  using box = new Sandbox({
    "../kits/a/manifest.yaml": 'manifestVersion: 1\nname: "@acme/a"\nversion: "2026.01.02.1"\n' +
      "skills: [tips, taken, gone, docs/story.md]\n",
    "../kits/a/.claude/skills/tips/SKILL.md": skillFile("tips"),
    "../kits/a/.claude/skills/taken/SKILL.md": skillFile("taken"),
    "../kits/a/docs/story.md": skillFile("create-story"),
    ".claude/skills/taken/SKILL.md": "mine",
  });
  await box.ok("repo upgrade --tool claude");
  for (const path of ["../kits/a", "../kits/*"]) {
    const { out, stderr } = await box.run(`extension source add ${path} --json`);
    assert.deepEqual(out.installedSkills, ["tips", "create-story"]);
    assert.match(stderr, /gone[^]*taken/);
    const { skills } = await box.ok("skill list");
    assert.deepEqual(skills.map((skill) => skill.qualifiedName), ["@acme/a:create-story", "@acme/a:tips"]);
    assert.match(box.read("CLAUDE.md"), /create-story/);
    await box.ok(`extension source rm ${path}`);
    assert.deepEqual([box.files(".claude/skills"), box.exists(SOURCES)], [[".claude/skills/taken/SKILL.md"], false]);
    assert.doesNotMatch(box.read("CLAUDE.md"), /create-story/);
  }
});

Deno.test("sources are checked when added, and their file keeps its comments", async () => {
  const mine = "# Mine\r\nsources:\r\n  - path: ../gone # for later\r\n";
  using box = new Sandbox({
    [SOURCES]: mine,
    "../home/loose/deep/m.ts": modelFile("@test/m"),
    "../home/loose/flow.yaml": "jobs: []",
    "../home/loose/dist/v.ts": "export const vault = {}",
    "extensions/models/m.ts": modelFile("@test/own"),
  });
  const refusals = {
    "../gone": /listed already/,
    "../nowhere": /is no folder/,
    "extensions/models": /own extension folders/,
    "~/loose --only vaults": /has no vaults/,
    "~/loose --only model": /"model"/,
  };
  for (const [words, reason] of Object.entries(refusals)) {
    assert.match((await box.fails(`extension source add ${words}`)).error, reason);
  }
  await box.ok("extension source add ~/loose");
  assert.equal((await box.ok("extension source add ../none/* --only models,reports")).totalSources, 3);
  const { sources } = await box.ok("extension source list");
  assert.deepEqual(sources.map((one) => one.resolvedKinds ?? one.status), [
    "path_not_found",
    ["models", "workflows"],
    "path_not_found",
  ]);
  assert.deepEqual(sources[1].expandedPaths, [`${box.home}/loose`]);
  assert.match((await box.fails("extension source rm loose")).error, /loose is not listed/);
  for (const path of ["~/loose", "../none/*"]) await box.ok(`extension source rm ${path}`);
  assert.equal(box.read(SOURCES), mine);
});

const KIT = {
  "../kit/manifest.yaml": 'manifestVersion: 1\nname: "@acme/kit"\nversion: "2026.01.02.1"\nskills: [tips]\n',
  "../kit/.claude/skills/tips/SKILL.md": skillFile("tips"),
};

Deno.test("source rm deletes what was copied and nothing else, whatever the tools are by then", async () => {
  for (const isOld of [false, true]) {
    const mine = { ".cursor/skills/tips/SKILL.md": skillFile("tips"), ".cursor/skills/tips/notes.md": "precious" };
    using box = new Sandbox({ ...KIT, ...mine, ".swamp.yaml": "tools: [claude, kiro]\n" });
    await box.ok("extension source add ../kit");
    if (isOld) box.write({ [SOURCES]: "sources: [{ path: ../kit, installedSkills: [tips] }]\n" });
    else box.write({ "../kit/.claude/skills/tips/SKILL.md": skillFile("tips", "Edited since") });
    box.write({ ".kiro/skills/tips/SKILL.md": "rewritten" });
    await box.ok("repo upgrade --tool cursor");
    if (!isOld) assert.equal((await box.ok("skill list")).skills[0].path, ".claude/skills/tips/SKILL.md");
    assert.match((await box.run("extension source rm ../kit")).stderr, /\.kiro\/skills\/tips is left alone/);
    assert.deepEqual(
      [".claude", ".cursor", ".kiro"].flatMap((tool) => box.files(`${tool}/skills`)),
      [...Object.keys(mine), ".kiro/skills/tips/SKILL.md"],
    );
  }
});

Deno.test("an entry that has only names takes no folder with it that may be the user's, even the only one", async () => {
  for (const path of ["../kit", "../gone", "."]) {
    using box = new Sandbox({ ...KIT, ".swamp.yaml": "tools: [claude]\n", ".claude/skills/tips/SKILL.md": "mine" });
    box.write({ [SOURCES]: `sources: [{ path: ${path}, installedSkills: [tips] }]\n` });
    assert.match((await box.run(`extension source rm ${path}`)).stderr, /tips is left alone.*delete it/);
    assert.equal(box.read(".claude/skills/tips/SKILL.md"), "mine");
  }
});

Deno.test("a source of skills alone is added even if each has to be skipped", async () => {
  using box = new Sandbox({ ...KIT, ".swamp.yaml": "tools: [claude]\n", ".claude/skills/tips/SKILL.md": "mine" });
  const { code, stderr } = await box.run("extension source add ../kit");
  assert.deepEqual([code, /tips is not copied/.test(stderr)], [0, true]);
  await box.ok("extension source rm ../kit");
  assert.equal(box.read(".claude/skills/tips/SKILL.md"), "mine");
});

Deno.test("a tool that is enrolled later is said to lack the pulled skills, and a dropped one keeps them", async () => {
  await using shop = await startShop();
  await shop.publish("@acme/kit", { "skills/tips/SKILL.md": skillFile("tips") });
  using box = shop.user({ ".swamp.yaml": "tools: [claude]\n" });
  await box.pull("@acme/kit");
  box.write({ ".claude/skills/tips/notes.md": "mine" });
  const { stderr } = await box.run("repo upgrade --tool cursor");
  assert.equal(box.read(".claude/skills/tips/notes.md"), "mine");
  assert.equal(
    (await box.run(/missing from \.cursor\/skills.* swamp (extension pull .* --force)/.exec(stderr)[1])).code,
    0,
  );
  const copies = () => [".claude", ".cursor"].filter((tool) => box.exists(`${tool}/skills/tips/SKILL.md`));
  assert.deepEqual(copies(), [".claude", ".cursor"]);
  assert.equal((await box.ok("extension install")).upToDate, 1);
  await box.ok("extension rm @acme/kit");
  assert.deepEqual(copies(), []);
});

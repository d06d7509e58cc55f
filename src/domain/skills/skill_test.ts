import assert from "node:assert/strict";
import { summariseSkill } from "./skill.ts";

Deno.test("a skill's name and description come from its front matter", () => {
  const text = "---\r\nname: triage\r\ndescription: >\r\n  Two\r\n  lines\r\n---\r\n# Title\r\n---\r\n";
  assert.deepEqual(summariseSkill(text, "SKILL.md"), { name: "triage", description: "Two lines\n" });
});

Deno.test("front matter must come first and hold both keys", () => {
  assert.throws(() => summariseSkill("# Title\n---\nname: a\ndescription: b\n---\n", "SKILL.md"), /SKILL\.md[^]*name/);
  assert.throws(() => summariseSkill('---\nname: a\ndescription: " "\n---\n', "SKILL.md"), /description/);
});

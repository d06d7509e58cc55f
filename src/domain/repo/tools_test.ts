import assert from "node:assert/strict";
import { chooseTools, enrolledTools } from "./tools.ts";

Deno.test("chosen tools keep their order, each once, and none stands alone", () => {
  assert.deepEqual(chooseTools(["kiro", "claude", "kiro"]), ["kiro", "claude"]);
  assert.deepEqual(chooseTools(["none", "none"]), []);
  assert.throws(() => chooseTools(["claude", "none"]), /"none" cannot be combined/);
  assert.throws(() => chooseTools(["constructor"]), /"constructor".*claude/);
});

Deno.test("the old key is read as a list, unless the new one is there", () => {
  assert.deepEqual(enrolledTools({ tool: "kiro" }), ["kiro"]);
  assert.deepEqual(enrolledTools({ tool: "none" }), []);
  assert.deepEqual(enrolledTools({ tool: "kiro", tools: [] }), []);
});

import assert from "node:assert/strict";
import { defined } from "../common/values.ts";
import { readEvent } from "./hook_events.ts";

function outcome(tool, shell, more) {
  const found = readEvent(tool, JSON.stringify({ tool_name: shell, tool_input: { command: "make" }, ...more }));
  return found && defined({ ...found, command: undefined, cwd: undefined });
}

Deno.test("Claude's error gives the exit code, and one line of the rest", () => {
  const failed = (error) => outcome("claude", "Bash", { hook_event_name: "PostToolUseFailure", error });
  assert.deepEqual(failed("Exit code 2\r\n no rule \n\nstop"), { exitCode: 2, error: "no rule stop" });
  assert.deepEqual(failed("EXIT CODE 127"), { exitCode: 127 });
  assert.deepEqual(failed("Ended with status code 3"), { exitCode: 3, error: "Ended with status code 3" });
  assert.deepEqual(failed(undefined), { error: "Failed" });
  assert.deepEqual(outcome("claude", "Bash", { hook_event_name: "PostToolUse", error: "Exit code 1" }), {});
});

Deno.test("each other tool has its own word for a failure and a session", () => {
  const session = { session_id: "s" };
  assert.deepEqual(outcome("cursor", "Shell", { ...session, error_message: "" }), {});
  assert.deepEqual(outcome("opencode", "bash", { ...session, error: "no" }), { sessionId: "s", error: "no" });
  assert.deepEqual(outcome("copilot", "bash", { ...session, error: { message: "no" } }), {
    sessionId: "s",
    error: "no",
  });
  assert.deepEqual(outcome("kiro", "shell", { tool_response: { success: false, error: "no" } }), { error: "no" });
  assert.deepEqual(outcome("kiro", "execute_cmd", { toolSuccess: false, toolResult: "no" }), { error: "no" });
  assert.deepEqual(outcome("kiro", "shell", { toolSuccess: false }), { error: "Failed" });
  assert.deepEqual(outcome("kiro", "shell", { tool_response: { success: true }, toolSuccess: false }), {});
});

Deno.test("an event of another tool is none", () => {
  assert.equal(outcome("claude", "bash"), undefined);
  assert.equal(outcome("claude", undefined, { toolName: "Bash" }), undefined);
  assert.equal(outcome("codex", "bash"), undefined);
});

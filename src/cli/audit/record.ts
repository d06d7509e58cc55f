import { recordCommand } from "../../libswamp/audit/record_command.ts";
import { readEventText, recorderPorts } from "../../wiring/recorder.ts";
import { defineBody } from "../kit/command.ts";

export function recordQuietly(flag: (name: string) => string | undefined): void {
  try {
    const tool = flag("tool") ?? "claude";
    recordCommand(recorderPorts, {
      tool,
      event: (tool === "kiro" && Deno.env.get("USER_PROMPT")) || readEventText(),
      repoDir: flag("repo-dir"),
      defaultRepoDir: Deno.env.get("SWAMP_REPO_DIR"),
    });
  } catch (error) {
    // A hook that fails or prints disturbs the agent after every command. This is how doctor audit learns the cause.
    if (Deno.env.get("SWAMP_AUDIT_DEBUG")) console.error(error instanceof Error ? error.message : error);
  }
}

export default defineBody({ run: (call) => recordQuietly((name) => call.text(name)), render: () => "" });

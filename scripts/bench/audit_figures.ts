import { join } from "pathe";
import { shellWord } from "../../src/domain/common/text.ts";
import { type Figure, swamp, timeOnce } from "./measure.ts";
import { makeRepository } from "./repositories.ts";

/** The hook as an agent's tool starts it: by a shell, with the event on stdin. */
export function auditFigures(scratch: string): Figure[] {
  const cwd = makeRepository(join(scratch, "audit"), 0);
  const event = { tool_name: "Bash", tool_input: { command: "swamp vault put main KEY value" }, cwd };
  Deno.writeTextFileSync(join(cwd, "event.json"), JSON.stringify(event));
  const timeline = swamp(cwd, "audit", "KEY ***");
  const script = `exec ${shellWord(timeline.program)} audit record --from-hook < event.json`;
  const subject = { program: "/bin/sh", args: ["-c", script], cwd };
  // It prints nothing, so the timeline has to show that it did its work.
  return [{ name: "audit record", limit: 2, subject, prepare: () => [subject, timeline].forEach(timeOnce) }];
}

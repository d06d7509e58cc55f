import { join } from "pathe";
import { PROJECT } from "../build/run.ts";
import type { Figure } from "./measure.ts";

/** A run of two steps, from the signed call to its record. */
export function serveFigures(cwd: string): Figure[] {
  const args = ["run", "-A", "--config", join(PROJECT, "deno.json"), join(PROJECT, "scripts/bench/webhook_client.ts")];
  const subject = { program: Deno.execPath(), args, cwd, took: (stdout: string) => JSON.parse(stdout).ms };
  return [{
    name: "serve: a run, one of 1,000 webhook calls",
    limit: 1.5,
    megabytes: 250,
    rounds: 1,
    slow: true,
    subject,
  }];
}

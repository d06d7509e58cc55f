// Runs examples/inventory in a temporary copy, showing each command and what it prints. It needs no network.
import { cpSync } from "node:fs";
import { basename, join } from "node:path";
import { createStyle } from "../src/cli/view/style.ts";

const PROJECT = join(import.meta.dirname ?? ".", "..");

const STEPS: [comment: string, ...commands: string[]][] = [
  ["Put a secret in the vault.", "echo hunter2-demo | swamp vault put keys token"],
  ["Two steps at once, an assertion, and a step that uses data and the secret.", "swamp workflow run audit"],
  ["Each run's data and log are kept, with the secret masked.", "swamp workflow history logs audit --tail 1"],
];

/** Gives the exit code of the first command that fails. */
async function demonstrate(cwd: string): Promise<number> {
  const style = createStyle(Deno.stdout.isTerminal() && !Deno.noColor);
  // A variable such as SWAMP_REPO_DIR would lead the commands out of the copy.
  const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => !name.startsWith("SWAMP_"));
  const env = { ...Object.fromEntries(inherited), PATH: `${join(PROJECT, "dist")}:${Deno.env.get("PATH")}` };
  for (const [comment, ...commands] of STEPS) {
    console.log(style.dim(`# ${comment}`));
    for (const command of commands) {
      console.log(style.bold(`$ ${command}`));
      const options: Deno.CommandOptions = { args: ["-c", command], cwd, env, clearEnv: true, stdin: "null" };
      const { code } = await new Deno.Command("/bin/sh", options).spawn().status;
      if (code) return code;
    }
    console.log();
  }
  console.log("The workflow is examples/inventory/workflows/workflow-audit.yaml.");
  return 0;
}

const copy = Deno.makeTempDirSync({ prefix: "swamp-demo-" });
try {
  // Data from runs in the example itself stays behind.
  cpSync(join(PROJECT, "examples/inventory"), copy, { recursive: true, filter: (path) => basename(path) !== ".swamp" });
  Deno.exitCode = await demonstrate(copy);
} finally {
  Deno.removeSync(copy, { recursive: true });
}

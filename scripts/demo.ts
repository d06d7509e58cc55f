// Runs examples/inventory in a temporary copy, showing each command and what it prints. It needs no network.
import { cpSync } from "node:fs";
import { basename, join } from "node:path";
import { createStyle } from "../src/cli/view/style.ts";

const PROJECT = join(import.meta.dirname ?? ".", "..");

const STEPS: [comment: string, ...commands: string[]][] = [
  [
    "A model type is one TypeScript file. This one takes stock of a folder.",
    "swamp model type describe @example/inventory",
  ],
  ["Run its method on the model that is named project.", "swamp model method run project scan"],
  [
    "Change something, and run it again.",
    "echo 'Buy milk' > todo.txt; echo 'One more line.' >> README.md",
    "swamp model method run project scan",
  ],
  ["Each run stored a version of its data. This is the latest.", "swamp data get project summary"],
  ["Earlier versions are kept, those of reports too.", "swamp report get @example/changes --version 1"],
  ["So is the record of every run.", "swamp model output get project"],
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
  console.log("The example is in examples/inventory, and runs there as it is.");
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

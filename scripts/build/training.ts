// Which functions the short, frequent commands call, as seen by running them.
import { basename, join } from "pathe";
import { fileUrl } from "../../src/infrastructure/extensions/urls.ts";
import { walkFiles } from "../../src/domain/files/paths.ts";
import { diskReader } from "../../src/infrastructure/files/disk_reader.ts";
import { encodeMessage } from "../../src/infrastructure/runner/protocol.ts";
import { addWorkflows, makeRepository } from "../bench/repositories.ts";
import { run } from "./run.ts";

/** These only fill the caches of extensions. */
const WARMING = ["model method run thing sync --json", "model type search --json"];
const SHORT = [
  "model method run thing sync --json",
  "model method run thing sync --driver sandbox --json",
  "model method run sh execute --input run=true --json",
  "data get sh result --json",
  "data query attributes.exitCode==0 --json",
  "version",
  "--help",
];
/** What only these call in the file that all load would cost the short ones more than it saves them. */
const LONGER = ["workflow run chain --json"];
const CORE = "core.js";
const MUST_BE_SEEN = [CORE, "workflows.js", "js-yaml.script.js"];

interface Coverage {
  url: string;
  functions: { ranges: { endOffset: number; count: number }[] }[];
}

/** For each file of the program in this folder, the offsets at which a function that ran ends. */
export async function calledFunctions(program: string, scratch: string): Promise<Map<string, Set<number>>> {
  const [cwd, seen] = [addWorkflows(makeRepository(join(scratch, "training"), 1), 2), join(scratch, "coverage")];
  // Not as plain as the other files, so that the YAML library is seen at work too.
  Deno.writeTextFileSync(join(cwd, "models/command/shell/s0.yaml"), "tags: { a: b } # c\nnotes: |\n  d\n", {
    append: true,
  });
  // The builder's own settings for swamp must not lead these runs to a real repository.
  const env = Object.fromEntries(Object.entries(Deno.env.toObject()).filter(([name]) => !name.startsWith("SWAMP_")));
  const runAll = async (lines: string[], ...more: string[]): Promise<void> => {
    const flags = ["--allow-all", "--no-config", "--unstable-lazy-dynamic-imports", ...more];
    for (const line of lines) {
      const args = ["run", ...flags, join(program, "main.js"), ...line.split(" ")];
      await run(Deno.execPath(), args, { cwd, env, clearEnv: true });
    }
  };
  await runAll(WARMING);
  await runAll(SHORT, `--coverage=${seen}/short`);
  await runAll(LONGER, `--coverage=${seen}/longer`);
  await trainSandbox(program, cwd, `${seen}/short`);
  const called = new Map<string, Set<number>>();
  for (const path of walkFiles(diskReader, seen).filter((path) => path.endsWith(".json"))) {
    const { url, functions }: Coverage = JSON.parse(Deno.readTextFileSync(path));
    const name = basename(url);
    if (!url.endsWith(`/${basename(program)}/${name}`) || (name === CORE && path.startsWith(`${seen}/longer`))) {
      continue;
    }
    const ends = functions.flatMap(({ ranges: [whole] }) => whole.count ? [whole.endOffset] : []);
    called.set(name, new Set([...called.get(name) ?? [], ...ends]));
  }
  const unseen = MUST_BE_SEEN.filter((name) => !called.has(name));
  if (unseen.length) throw new Error(`Deno left no record in ${seen} of what was called in ${unseen.join(", ")}`);
  return called;
}

/** A real sandbox is killed, and so leaves no record. This one hears a run's first calls, then the end of its input. */
async function trainSandbox(program: string, cwd: string, seen: string): Promise<void> {
  const [path] = walkFiles(diskReader, join(cwd, ".swamp/bundles")).filter((path) => basename(path) === "thing0.js");
  const parts = [{ path, url: fileUrl(path), summary: { export: "model", key: "@bench/thing0" } }];
  const args = ["run", "--allow-read", "--no-config", `--coverage=${seen}`, join(program, "sandboxed.whole.js")];
  const child = new Deno.Command(Deno.execPath(), { args, cwd, stdin: "piped", stdout: "piped" }).spawn();
  const [input, output] = [child.stdin.getWriter(), child.stdout.getReader()];
  const calls = { describe: {}, validate: { schema: { method: "sync" }, value: {} } };
  for (const [op, value] of Object.entries(calls)) {
    await input.write(encodeMessage({ id: 0, op, value: { parts, ...value } }));
    await output.read();
  }
  await input.close();
  if (!(await child.status).success) throw new Error("The sandbox failed while it was watched");
}

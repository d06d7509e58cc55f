// Which functions the short, frequent commands call, as seen by running them.
import { basename, join } from "pathe";
import { fileUrl } from "../../src/infrastructure/extensions/urls.ts";
import { walkFiles } from "../../src/domain/files/paths.ts";
import { diskReader } from "../../src/infrastructure/files/disk_reader.ts";
import { encodeMessage } from "../../src/infrastructure/runner/protocol.ts";
import { addWorkflows, makeRepository } from "../bench/repositories.ts";
import { run } from "./run.ts";

/** In order. The first few only fill the caches of extensions, and are not watched. */
const UNWATCHED = 2;
const LINES = [
  "model method run thing sync --json",
  "model type search --json",
  "model method run thing sync --json",
  "model method run thing sync --driver sandbox --json",
  "model method run sh execute --input run=true --json",
  "data get sh result --json",
  "data query attributes.exitCode==0 --json",
  "version",
  "--help",
];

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
  for (const [index, line] of LINES.entries()) {
    const flags = [
      "--allow-all",
      "--no-config",
      "--unstable-lazy-dynamic-imports",
      ...index >= UNWATCHED ? [`--coverage=${seen}`] : [],
    ];
    const args = ["run", ...flags, join(program, "main.js"), ...line.split(" ")];
    await run(Deno.execPath(), args, { cwd, env, clearEnv: true });
  }
  await trainSandbox(program, cwd, seen);
  const called = new Map<string, Set<number>>();
  for (const { name } of Deno.readDirSync(seen)) {
    if (!name.endsWith(".json")) continue;
    const { url, functions }: Coverage = JSON.parse(Deno.readTextFileSync(join(seen, name)));
    if (!url.endsWith(`/${basename(program)}/${basename(url)}`)) continue;
    const ends = functions.flatMap(({ ranges: [whole] }) => whole.count ? [whole.endOffset] : []);
    called.set(basename(url), new Set([...called.get(basename(url)) ?? [], ...ends]));
  }
  if (!called.has("core.js")) throw new Error(`Deno left no record in ${seen} of what the program called`);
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

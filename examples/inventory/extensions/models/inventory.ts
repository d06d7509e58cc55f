// Takes stock of a git repository or a folder, and says what changed since the last time.
import { createHash } from "node:crypto";
import { existsSync, lstatSync } from "node:fs";
import { extname, join, resolve } from "node:path";
import { z } from "zod";
import type { Logger, ModelDefinition } from "@swamp/swamp/testing";

const Globals = z.object({
  path: z.string().default(".").describe("The folder, absolute or relative to the repository"),
});
const ScanArguments = z.object({
  largest: z.number().int().min(0).default(3).describe("How many of the largest files to list"),
});

const Files = z.record(z.string(), z.object({ bytes: z.number(), sha256: z.string() }));
const Paths = z.array(z.string());
const Summary = z.object({
  source: z.enum(["git", "folder"]),
  files: z.number(),
  bytes: z.number(),
  byExtension: z.record(z.string(), z.number()),
  largest: Paths,
  changes: z.object({ added: Paths, changed: Paths, removed: Paths }).optional().describe(
    "Absent after the first scan",
  ),
});
type Files = z.infer<typeof Files>;
export type Summary = z.infer<typeof Summary>;

export const model = {
  type: "@example/inventory",
  version: "2026.12.01.1",
  globalArguments: Globals,
  resources: {
    summary: { description: "Totals, and what changed", schema: Summary, lifetime: "infinite", garbageCollection: 50 },
    files: { description: "Each file's size and hash", schema: Files, lifetime: "infinite", garbageCollection: 5 },
  },
  reports: ["@example/changes"],
  checks: {
    "folder-exists": {
      description: "The path leads to a folder",
      execute({ repoDir, globalArgs }) {
        const folder = resolve(repoDir, globalArgs.path);
        return existsSync(`${folder}/`) ? { pass: true } : { pass: false, errors: [`${folder} is not a folder`] };
      },
    },
  },
  methods: {
    scan: {
      description: "Count and hash the files, and compare them with the last scan",
      arguments: ScanArguments,
      async execute(args: z.infer<typeof ScanArguments>, context) {
        const folder = resolve(context.repoDir, context.globalArgs.path);
        const tracked = await askGit(folder, context.logger);
        const files = await measure(folder, tracked ?? await Array.fromAsync(walk(folder)), context.signal);
        const before = await context.readResource("files");

        const paths = Object.keys(files);
        const kinds = Map.groupBy(paths, (path) => extname(path) || "(none)");
        const summary: Summary = {
          source: tracked ? "git" : "folder",
          files: paths.length,
          bytes: paths.reduce((sum, path) => sum + files[path].bytes, 0),
          byExtension: Object.fromEntries(Array.from(kinds, ([kind, some]) => [kind, some.length])),
          largest: paths.toSorted((a, b) => files[b].bytes - files[a].bytes).slice(0, args.largest),
          changes: before ? compare(Files.parse(before), files) : undefined,
        };
        context.logger.info("Found {count} files in {folder}", { count: paths.length, folder });
        await context.writeResource("summary", "summary", summary);
        await context.writeResource("files", "files", files);
      },
    },
  },
} satisfies ModelDefinition<typeof Globals>;

/** The files that git does not ignore, or `undefined` if git cannot say. */
async function askGit(cwd: string, logger: Logger): Promise<string[] | undefined> {
  const args = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  try {
    const { success, stdout, stderr } = await new Deno.Command("git", { args, cwd }).output();
    if (success) return new TextDecoder().decode(stdout).split("\0").filter(Boolean);
    logger.debug("Walking the folder, as git said: {reason}", { reason: new TextDecoder().decode(stderr) });
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    logger.debug("Walking the folder, as git is not installed");
  }
}

async function* walk(root: string, below = ""): AsyncGenerator<string> {
  for await (const { name, isDirectory } of Deno.readDir(join(root, below))) {
    if (!isDirectory) yield join(below, name);
    else if (name !== ".git" && name !== ".swamp") yield* walk(root, join(below, name));
  }
}

async function measure(folder: string, paths: string[], signal: AbortSignal): Promise<Files> {
  const files: Files = {};
  for (const path of paths.toSorted()) {
    signal.throwIfAborted();
    // git also lists links, submodules and files that have been deleted.
    const info = lstatSync(join(folder, path), { throwIfNoEntry: false });
    if (!info?.isFile()) continue;
    const hash = createHash("sha256");
    for await (const chunk of (await Deno.open(join(folder, path))).readable) hash.update(chunk);
    files[path] = { bytes: info.size, sha256: hash.digest("hex") };
  }
  return files;
}

function compare(before: Files, now: Files): Summary["changes"] {
  const kept = Object.keys(now).filter((path) => Object.hasOwn(before, path));
  return {
    added: Object.keys(now).filter((path) => !Object.hasOwn(before, path)),
    changed: kept.filter((path) => before[path].sha256 !== now[path].sha256),
    removed: Object.keys(before).filter((path) => !Object.hasOwn(now, path)),
  };
}

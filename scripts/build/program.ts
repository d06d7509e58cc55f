import { join } from "pathe";
import { encodeText } from "../../src/domain/common/text.ts";
import { bundlingOf, WHOLE_PROGRAMS } from "../../src/infrastructure/extensions/whole_programs.ts";
import { VERSION } from "../../src/wiring/version.ts";
import type { Member } from "./archive.ts";
import { compileEagerly } from "./eager.ts";
import { LATE_YAML, lateLibrary, withLateYaml } from "./late_library.ts";
import { withLazyZod } from "./lazy_zod.ts";
import { mergeChunks } from "./merge_chunks.ts";
import { BUNDLE, PROJECT, run } from "./run.ts";
import { tidyImports } from "./tidy_imports.ts";
import { calledFunctions } from "./training.ts";

/** Built only to tell which chunks a method's run loads: several commands have a file named `run`. */
const METHOD_RUN = "method.js";
const ENTRIES = {
  "main.js": "main.ts",
  "probe.js": "src/infrastructure/extensions/probe.ts",
  [METHOD_RUN]: "src/cli/model/run.ts",
};
const WITH_ZOD = ["zod", "sandboxed"];
const HOOK = "src/cli/main/hook.ts";

/** The program as minified modules, split so that a command loads only what it uses. */
export async function bundleProgram(scratch: string, version: string): Promise<Member[]> {
  // Entry files side by side, so that their outputs are too.
  for (const [name, source] of Object.entries(ENTRIES)) {
    await Deno.writeTextFile(
      join(scratch, name),
      `import ${JSON.stringify(new URL(`../../${source}`, import.meta.url).href)};`,
    );
  }
  const [out, unminified] = await Promise.all([bundle(scratch, "out", "--minify"), bundle(scratch, "unminified")]);
  await mergeChunks(out, ["main.js"], "start.js", scratch);
  await mergeChunks(out, [METHOD_RUN, ...chunksOf(out, ["open"])], "core.js", scratch);
  await mergeChunks(out, chunksOf(out, ["run"]), "workflows.js", scratch);
  Deno.removeSync(join(out, METHOD_RUN));
  await mergeChunks(out, chunksOf(out, ["driver_config", "sandboxes"]), "drivers.js", scratch);
  if (disposals(out) !== disposals(unminified)) {
    throw new Error("The minifier dropped a `using` whose variable is read only once. Write try and finally there.");
  }
  await addLibraries(out, scratch);
  rewriteEach(out, tidyImports);
  await Promise.all(WHOLE_PROGRAMS.map((name) => addWholeProgram(name, out, scratch)));
  for (const [name, ends] of await calledFunctions(out, scratch)) {
    Deno.writeTextFileSync(join(out, name), compileEagerly(Deno.readTextFileSync(join(out, name)), ends));
  }
  // Apart from the others, so that it shares no chunk with them and loads nothing that it does not use.
  await run(Deno.execPath(), [...BUNDLE, "--minify", "--output", join(out, "hook.js"), join(PROJECT, HOOK)]);
  return Array.from(Deno.readDirSync(out), ({ name }) => name).sort()
    .map((name) => ({
      name,
      content: encodeText(withRequire(Deno.readTextFileSync(join(out, name))).replaceAll(VERSION, version)),
    }));
}

/** Puts in js-yaml, which the bundler left out, and replaces its chunk of zod. */
async function addLibraries(folder: string, scratch: string): Promise<void> {
  const [yaml, locales] = await Promise.all(
    [LATE_YAML, "zod/v4/locales"].map((one) => lateLibrary(one, folder, scratch)),
  );
  const [zod] = chunksOf(folder, ["global_zod"]);
  rewriteEach(folder, (source) => withLateYaml(source, yaml));
  await addWholeProgram("zod", folder, scratch, zod, locales);
}

async function addWholeProgram(
  name: typeof WHOLE_PROGRAMS[number],
  folder: string,
  scratch: string,
  as = `${name}.whole.js`,
  locales?: string,
): Promise<void> {
  const built = join(scratch, `${name}.whole.js`);
  await run(Deno.execPath(), bundlingOf(name, scratch));
  if (WITH_ZOD.includes(name)) Deno.writeTextFileSync(built, withLazyZod(Deno.readTextFileSync(built), locales));
  await run(Deno.execPath(), [...BUNDLE, "--minify", "--output", join(folder, as), built]);
}

function rewriteEach(folder: string, rewrite: (source: string) => string): void {
  for (const { name } of Array.from(Deno.readDirSync(folder))) {
    Deno.writeTextFileSync(join(folder, name), rewrite(Deno.readTextFileSync(join(folder, name))));
  }
}

/** The PostgreSQL client is CommonJS, and a bundle for a browser has no `require` for its node: modules. */
function withRequire(text: string): string {
  return text.includes("Dynamic require of") ? `const require=(name)=>process.getBuiltinModule(name);${text}` : text;
}

async function bundle(scratch: string, folder: string, ...more: string[]): Promise<string> {
  const out = join(scratch, folder);
  const entries = Object.keys(ENTRIES).map((name) => join(scratch, name));
  const flags = [`--external=${LATE_YAML}`, "--code-splitting", "--outdir", out, ...more];
  await run(Deno.execPath(), [...BUNDLE, ...flags, ...entries]);
  return out;
}

/** What the bundler made of the lazily imported source files with these names. */
function chunksOf(folder: string, sources: string[]): string[] {
  return Array.from(Deno.readDirSync(folder), ({ name }) => name).filter((name) =>
    sources.includes(name.split("-")[0])
  );
}

function disposals(folder: string): number {
  const texts = Array.from(Deno.readDirSync(folder), ({ name }) => Deno.readTextFileSync(join(folder, name)));
  return texts.join("\n").match(/\busing [\w$]+ ?=/g)?.length ?? 0;
}

/** The time and the hash of the last commit; outside a git checkout, the time now. */
export async function currentVersion(): Promise<string> {
  const inGit = Array.from(Deno.readDirSync(PROJECT)).some(({ name }) => name === ".git");
  const [seconds, commit] = inGit
    ? (await run("git", ["log", "-1", "--format=%ct %H"])).split(" ")
    : [Date.now() / 1000];
  const stamp = new Date(Number(seconds) * 1000).toISOString().replace(/[-:]|\..*/g, "").replace("T", ".");
  return `${stamp}.0${commit ? `-sha.${String(commit).slice(0, 8)}` : ""}`;
}

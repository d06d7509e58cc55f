import { join } from "pathe";
import { mapPooled } from "../../domain/common/timers.ts";
import { type BundleError, parseBundleErrors } from "./bundle_errors.ts";
import { placeCommonJs } from "./common_js.ts";
import { type ModuleGraph, parseModuleErrors } from "./module_graph.ts";
import type { Pattern } from "./patterns.ts";
import type { Project } from "./project.ts";
import type { EmbeddedDenoRuntime } from "./runtime.ts";
import { Scratch } from "./scratch.ts";
import { isSharedZod, zodShim } from "./shared_zod.ts";
import { ALL, type Sources, survey } from "./survey.ts";
import { fileUrl } from "./urls.ts";

export interface Bundled {
  /** The files whose change makes it stale. */
  inputs: string[];
  /** A new file that fits one of these does too. */
  patterns?: Pattern[];
  /** The built module, if there were no errors. */
  output?: string;
  /** The folder from which the output's comments name its sources. */
  base?: string;
  errors: BundleError[];
}

export interface BundleJob {
  runtime: EmbeddedDenoRuntime;
  project: Project;
  /** Makes an empty folder for one call's output. */
  newOutputFolder(): string;
  /** Called with the files' graph before they are bundled. */
  onInputs(paths: string[]): Promise<void>;
}

/** `wrapper` names the file in the scratch folder that the bundler is given. */
export type Task = Sources & Bundled & { wrapper: string };
/** With `whole`, an output shares no part with another, and points to no file of this machine. */
export type Workbench = BundleJob & { scratch: Scratch; graph: ModuleGraph; whole?: boolean };

/**
 * Bundles entry files that share a project, in one call of the bundler if all is well, so that what they share is built
 * once. A file that fails costs the others one more call. The results are in the order of `paths`.
 */
export async function bundleAll(paths: string[], job: BundleJob): Promise<Bundled[]> {
  using scratch = new Scratch(job.runtime);
  const { tasks, bench } = await planTasks(paths, job, scratch);
  await buildTasks(tasks, bench);
  return tasks;
}

/** Learns what each file is built from. If that fails, every task has the errors already. */
export async function planTasks(
  paths: string[],
  job: BundleJob,
  scratch: Scratch,
): Promise<{ tasks: Task[]; bench: Workbench }> {
  scratch.write("zod.js", await zodShim());
  scratch.write(".npmrc", job.project.npmrc);
  scratch.write("deno.json", JSON.stringify({ compilerOptions: job.project.compilerOptions }));

  const found = await survey(paths, job.project, scratch);
  if ("failure" in found) {
    const errors = parseBundleErrors(found.failure, new Map()).map(passing);
    const tasks = paths.map((path) => ({
      inputs: [path],
      patterns: [],
      imports: [],
      ordered: false,
      wrapper: "",
      errors,
    }));
    return { tasks, bench: { ...job, scratch, graph: new Map() } };
  }
  const tasks = found.sources.map((sources, index): Task => ({ ...sources, wrapper: `entry${index}.js`, errors: [] }));
  tasks.forEach(({ wrapper }, at) => scratch.write(wrapper, `export * from ${JSON.stringify(fileUrl(paths[at]))};`));
  await job.onInputs(tasks.flatMap(({ inputs }) => inputs));
  return { tasks, bench: { ...job, scratch, graph: found.graph } };
}

/** Gives each task that has no errors yet its output, or its errors. */
export async function buildTasks(tasks: Task[], bench: Workbench): Promise<void> {
  const batches = Map.groupBy(tasks.filter(({ errors }) => !errors.length), (task) => batchOf(task, bench));
  await mapPooled([...batches.values()], navigator.hardwareConcurrency, (batch) => build(batch, bench, true));
}

/** Keeps apart the files that would come out differently beside others than alone. */
function batchOf(task: Task, { whole }: Workbench): string {
  // Shared parts run before the modules of any one file, whatever the order of its imports.
  if (task.ordered && !whole) return task.wrapper;
  // The bundler takes a bare name that nothing maps for any package of that name in the batch.
  return task.imports.some(({ url }) => !url) ? `beside ${packagesOf(task).join()}` : "";
}

async function build(tasks: Task[], job: Workbench, isFirstTry = false): Promise<void> {
  if (!tasks.length) return;
  const folder = job.newOutputFolder();
  const flags = job.whole ? [] : ["--sourcemap=linked", ...tasks[0].ordered ? [] : ["--code-splitting"]];
  const result = await job.scratch.bundle(...flags, "--outdir", folder, ...tasks.map(({ wrapper }) => wrapper));
  if (result.ok) {
    if (!job.whole) placeCommonJs(folder, job.scratch.folder);
    return tasks.forEach((task) =>
      Object.assign(task, { output: join(folder, task.wrapper), base: job.scratch.folder })
    );
  }

  await Deno.remove(folder, { recursive: true });
  const errors = parseBundleErrors(result.stderr, job.graph, job.project);
  if (isFirstTry && errors.some(({ lasting }) => !lasting)) {
    await blameDownloads(tasks, job.scratch);
    return await build(tasks.filter((task) => !task.errors.length), job);
  }
  for (const task of tasks) task.errors = errors.filter(({ place }) => place && task.inputs.includes(place.file));
  const others = tasks.filter((task) => !task.errors.length);
  if (others.length < tasks.length) return await build(others, job);

  // The errors name no file of anybody's, so no edit would be seen to mend them. Halving the batch finds whose they are.
  const groups = [...Map.groupBy(tasks, (task) => packagesOf(task).join()).values()];
  if (tasks.length === 1 || (groups.length === 1 && await packagesFail(tasks[0], errors, job))) {
    return tasks.forEach((task) => task.errors = errors.map(passing));
  }
  const parts = groups.length > 1 ? groups : tasks.map((task) => [task]);
  const half = Math.ceil(parts.length / 2);
  await build(parts.slice(0, half).flat(), job);
  await build(parts.slice(half).flat(), job);
}

function passing(error: BundleError): BundleError {
  return { ...error, lasting: false };
}

/** One package that cannot be had makes the bundler complain of all, without a reason; `deno info` knows which and why. */
async function blameDownloads(tasks: Task[], scratch: Scratch): Promise<void> {
  const info = await scratch.info(ALL);
  const reasons = info.ok ? parseModuleErrors(info.stdout) : new Map<string, string>();
  for (const task of tasks) {
    task.errors = task.imports.flatMap(({ url = "file:", file, line, column }) => {
      const message = !url.startsWith("file:") && reasons.get(url);
      return message ? { message, place: { file, line, column }, lasting: false } : [];
    });
  }
}

/** Whether a file's packages give these errors by themselves, which spares trying each file that imports the same. */
async function packagesFail(task: Task, errors: BundleError[], { scratch, graph }: Workbench): Promise<boolean> {
  const packages = packagesOf(task);
  if (!packages.length) return false;
  scratch.write("packages.js", packages.map((url) => `import ${JSON.stringify(url)};`).join("\n"));
  const { ok, stderr } = await scratch.bundle("--outdir", "packages", "packages.js");
  const theirs = ok ? [] : parseBundleErrors(stderr, graph).map(({ message }) => message);
  return errors.every(({ message }) => theirs.includes(message));
}

export function packagesOf({ imports }: Task): string[] {
  const urls = imports.map(({ url = "" }) => url).filter((url) => /^(npm|jsr|https?):/.test(url) && !isSharedZod(url));
  return [...new Set(urls)].sort();
}

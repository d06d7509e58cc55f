import { join } from "pathe";
import { type BundleError, parseBundleErrors } from "./bundle_errors.ts";
import { localFilesBelow, type ModuleGraph, parseModuleErrors, parseModuleGraph } from "./module_graph.ts";
import { importMap, type Project } from "./project.ts";
import type { EmbeddedDenoRuntime } from "./runtime.ts";
import { isSharedZod, zodShim } from "./shared_zod.ts";
import { fileUrl } from "./urls.ts";

export interface Bundled {
  /** The entry file and each local file that it imports. */
  inputs: string[];
  /** The built module, if there were no errors. */
  output?: string;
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

/** Imports that stood in the deno.json itself would lose to those of any other that Deno finds beside a mapped file. */
const ISOLATED = ["--no-lock", "--node-modules-dir=none", "--config=deno.json", "--import-map=imports.json"];

/**
 * Bundles entry files that share a project, in one call of the bundler if all is well, so that what they share is built
 * once. A file that fails costs the others one more call. The results are in the order of `paths`.
 */
export async function bundleAll(paths: string[], job: BundleJob): Promise<Bundled[]> {
  // The bundler runs among files of ours, so that it neither sees nor leaves anything among the user's.
  const scratch = await Deno.realPath(await Deno.makeTempDir({ prefix: "swamp-bundle-" }));
  try {
    const write = (name: string, text: string): void => Deno.writeTextFileSync(join(scratch, name), text);
    const entries = paths.map((path, index) => ({ path, wrapper: `entry${index}.js` }));
    for (const { path, wrapper } of entries) write(wrapper, `export * from ${JSON.stringify(fileUrl(path))};`);
    write("all.js", entries.map(({ wrapper }) => `import "./${wrapper}";`).join("\n"));
    write("zod.js", await zodShim());
    write(".npmrc", job.project.npmrc);
    write("deno.json", JSON.stringify({ compilerOptions: job.project.compilerOptions }));
    write("imports.json", importMap(job.project, []));

    const info = await job.runtime.run(["info", "--json", "--no-npm", "--no-remote", ...ISOLATED, "all.js"], scratch);
    if (!info.ok) return paths.map((path) => ({ inputs: [path], errors: parseBundleErrors(info.stderr, new Map()) }));
    const graph = parseModuleGraph(info.stdout);
    write("imports.json", importMap(job.project, [...graph.values()].flat().map(({ specifier }) => specifier)));

    const tasks = entries.map(({ path, wrapper }): Task => {
      const inputs = localFilesBelow(graph, fileUrl(join(scratch, wrapper))).add(path);
      inputs.delete(join(scratch, "zod.js"));
      return { wrapper, inputs: [...inputs], errors: [] };
    });
    await job.onInputs(tasks.flatMap(({ inputs }) => inputs));
    await build(tasks, { ...job, scratch, graph }, true);
    return tasks;
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}

interface Task extends Bundled {
  wrapper: string;
}

type Workbench = BundleJob & { scratch: string; graph: ModuleGraph };

async function build(tasks: Task[], job: Workbench, isFirstTry = false): Promise<void> {
  if (!tasks.length) return;
  const folder = job.newOutputFolder();
  const flags = ["--quiet", "--allow-import", "--code-splitting", "--sourcemap=linked", "--outdir", folder];
  const result = await job.runtime.run(
    ["bundle", ...ISOLATED, ...flags, ...tasks.map(({ wrapper }) => wrapper)],
    job.scratch,
  );
  if (result.ok) return tasks.forEach((task) => task.output = join(folder, task.wrapper));

  await Deno.remove(folder, { recursive: true });
  const errors = parseBundleErrors(result.stderr, job.graph);
  if (isFirstTry && errors.some(({ lasting }) => !lasting)) {
    await blameDownloads(tasks, errors, job);
    return await build(tasks.filter((task) => !task.errors.length), job);
  }
  for (const task of tasks) task.errors = errors.filter(({ place }) => place && task.inputs.includes(place.file));
  const others = tasks.filter((task) => !task.errors.length);
  if (others.length < tasks.length) return await build(others, job);

  // The errors lie inside a package. Files that import the same packages stand or fall together.
  const groups = [...Map.groupBy(tasks, (task) => packagesOf(task, job.graph)).values()];
  if (groups.length === 1) return tasks.forEach((task) => task.errors = errors);
  const half = Math.ceil(groups.length / 2);
  await build(groups.slice(0, half).flat(), job);
  await build(groups.slice(half).flat(), job);
}

/**
 * One package that cannot be had makes the bundler complain of all, without a reason; `deno info` knows which and why.
 * It also asks again for what was not found, since Deno remembers a 404.
 */
async function blameDownloads(
  tasks: Task[],
  errors: BundleError[],
  { runtime, scratch, graph }: Workbench,
): Promise<void> {
  const notFound = errors.flatMap(({ message }) => /^Module not found "(https?:[^",]+)"/.exec(message)?.[1] ?? []);
  const reload = notFound.length ? [`--reload=${notFound.join()}`] : [];
  const info = await runtime.run(["info", "--json", "--allow-import", ...reload, ...ISOLATED, "all.js"], scratch);
  const reasons = info.ok ? parseModuleErrors(info.stdout) : new Map<string, string>();
  for (const task of tasks) {
    task.errors = task.inputs.flatMap((file) =>
      (graph.get(fileUrl(file)) ?? []).flatMap(({ url = "file:", line, column }) => {
        const message = !url.startsWith("file:") && reasons.get(url);
        return message ? { message, place: { file, line, column }, lasting: false } : [];
      })
    );
  }
}

/** A file without any is a group of its own: nothing but itself can be to blame. */
function packagesOf({ inputs, wrapper }: Task, graph: ModuleGraph): string {
  const urls = inputs.flatMap((path) => graph.get(fileUrl(path)) ?? []).map(({ url = "" }) => url);
  return [...new Set(urls.filter((url) => /^(npm|jsr|https?):/.test(url) && !isSharedZod(url)))].sort().join() ||
    wrapper;
}

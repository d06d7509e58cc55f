import { join } from "pathe";
import { mapValues } from "../../domain/common/values.ts";
import { type BundleError, parseBundleErrors } from "./bundle_errors.ts";
import { localFilesBelow, type ModuleGraph, parseModuleGraph } from "./module_graph.ts";
import type { Project } from "./project.ts";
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

const ISOLATED = ["--no-lock", "--node-modules-dir=none", "--config", "deno.json"];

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
    write("deno.json", denoConfig(job.project, []));

    const info = await job.runtime.run(["info", "--json", "--no-npm", "--no-remote", ...ISOLATED, "all.js"], scratch);
    if (!info.ok) return paths.map((path) => ({ inputs: [path], errors: parseBundleErrors(info.stderr, new Map()) }));
    const graph = parseModuleGraph(info.stdout);
    write("deno.json", denoConfig(job.project, [...graph.values()].flat().map(({ specifier }) => specifier)));

    const tasks = entries.map(({ path, wrapper }): Task => {
      const inputs = localFilesBelow(graph, fileUrl(join(scratch, wrapper))).add(path);
      inputs.delete(join(scratch, "zod.js"));
      return { wrapper, inputs: [...inputs], errors: [] };
    });
    await job.onInputs(tasks.flatMap(({ inputs }) => inputs));
    await build(tasks, { ...job, scratch, graph });
    return tasks;
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}

interface Task extends Bundled {
  wrapper: string;
}

async function build(tasks: Task[], job: BundleJob & { scratch: string; graph: ModuleGraph }): Promise<void> {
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

/** A file without any is a group of its own: nothing but itself can be to blame. */
function packagesOf({ inputs, wrapper }: Task, graph: ModuleGraph): string {
  const urls = inputs.flatMap((path) => graph.get(fileUrl(path)) ?? []).map(({ url = "" }) => url);
  return [...new Set(urls.filter((url) => /^(npm|jsr|https?):/.test(url) && !isSharedZod(url)))].sort().join() ||
    wrapper;
}

/** An import map has no wildcards, so each spelling of zod 4 that is in use gets an entry. */
function denoConfig({ imports, scopes, compilerOptions }: Project, specifiers: string[]): string {
  const share = (map: Record<string, string>) =>
    mapValues(map, (target, key) => isSharedZod(key) || isSharedZod(target) ? "./zod.js" : target);
  const spellings = ["zod", "zod/v4", "npm:zod", "npm:zod@4", ...specifiers.filter(isSharedZod)];
  return JSON.stringify({
    imports: {
      "zod/": "npm:/zod@4/",
      ...share(imports),
      ...Object.fromEntries(spellings.map((name) => [name, "./zod.js"])),
    },
    scopes: mapValues(scopes, share),
    compilerOptions,
  });
}

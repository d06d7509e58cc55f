import type { Package } from "../../domain/advisories/advisories.ts";
import type { Observer } from "../../domain/common/log.ts";
import { count } from "../../domain/common/text.ts";
import type { KindName } from "../../domain/extensions/kinds.ts";
import type { FileFacts, ProjectFiles } from "../../domain/publishing/shipment.ts";
import type {
  Build,
  BuildEntry,
  BuiltEntry,
  StyleRequest,
  TestRequest,
  Toolchain,
} from "../../domain/publishing/toolchain.ts";
import { describeBundleError, shortened } from "../extensions/bundle_errors.ts";
import { planTasks, type Workbench } from "../extensions/bundler.ts";
import { EarlyProbe, type Finding, probeAll } from "../extensions/prober.ts";
import { readProject } from "../extensions/project.ts";
import { type DenoResult, EmbeddedDenoRuntime } from "../extensions/runtime.ts";
import { Scratch } from "../extensions/scratch.ts";
import { fileUrl } from "../extensions/urls.ts";
import { ifPresent, ioError } from "../files/disk_reader.ts";
import { importedPackages } from "./packages.ts";
import { asArguments, runTests } from "./run_tests.ts";
import { buildWhole, fileOf, type WholeTask } from "./whole_bundles.ts";

/** Packages with the Deno that runs this program. It writes only to a temporary folder, and to files it is to fix. */
export class DenoToolchain implements Toolchain {
  readonly #runtime = new EmbeddedDenoRuntime();

  /** With `confined`, the top level of an entry runs without the user's rights. */
  constructor(
    private readonly repository: string,
    private readonly observer: Observer,
    private readonly confined: boolean,
  ) {}

  inspect(path: string): FileFacts | undefined {
    try {
      const own = ifPresent(() => Deno.lstatSync(path));
      const target = own?.isSymlink ? ifPresent(() => Deno.statSync(path)) : own;
      return own &&
        { size: (target ?? own).size, mode: own.mode ?? 0o644, isLink: own.isSymlink, isFile: !!target?.isFile };
    } catch (error) {
      throw ioError("read", path, error);
    }
  }

  async style({ tool, fix, files, config }: StyleRequest): Promise<{ ok: boolean; output: string }> {
    const mode = tool === "fmt" ? fix ? [] : ["--check"] : fix ? ["--fix"] : [];
    // The project's config may exclude every one of the files.
    const flags = [...mode, "--permit-no-files", config ? `--config=${config}` : "--no-config"];
    return this.#told(
      await this.#runtime.run([tool, ...flags, ...asArguments(files, this.repository)], this.repository),
    );
  }

  async test(request: TestRequest): Promise<{ ok: boolean; output: string }> {
    this.observer.progress(`Testing ${count(request.files.length, "file")}`);
    const running = runTests(this.#runtime, request, this.repository);
    return this.#told(await running.finally(() => this.observer.progress(undefined)));
  }

  #told({ ok, stdout, stderr }: DenoResult): { ok: boolean; output: string } {
    const output = (stdout + stderr).replace(/\n+Stack backtrace:[^]*/, "");
    return { ok, output: shortened(output, this.repository).trim() };
  }

  build(entries: BuildEntry[], project: ProjectFiles): Build {
    const { promise: packages, resolve } = Promise.withResolvers<Package[]>();
    const built = entries.length ? this.#build(entries, project, resolve) : Promise.resolve([]);
    return { packages, entries: built.finally(() => resolve([])) };
  }

  async #build(
    entries: BuildEntry[],
    files: ProjectFiles,
    onPackages: (all: Package[]) => void,
  ): Promise<BuiltEntry[]> {
    const scratch = new Scratch(this.#runtime, files.nodeModules !== undefined);
    const early = new EarlyProbe(this.#runtime, {
      wanted: "contents",
      confinedTo: this.confined ? scratch.folder : undefined,
    });
    try {
      this.observer.progress(`Bundling ${count(entries.length, "file")}`);
      const planned = await planTasks(entries.map(({ path }) => path), {
        runtime: this.#runtime,
        project: readProject(files.configs),
        newOutputFolder: () => Deno.makeTempDirSync({ dir: scratch.folder }),
        onInputs: () => Promise.resolve(),
      }, scratch);
      const bench = { ...planned.bench, whole: true };
      const tasks = planned.tasks.map((task, index): WholeTask => ({ ...task, kind: entries[index].kind }));
      for (const [index, { path, hasDefault }] of entries.entries()) {
        const [{ wrapper }, from] = [tasks[index], JSON.stringify(fileUrl(path))];
        if (hasDefault && wrapper) scratch.write(wrapper, `export * from ${from}; export { default } from ${from};`);
      }
      await Promise.all([
        buildWhole(tasks, bench, this.repository),
        importedPackages(tasks, scratch, files.nodeModules).then(onPackages),
      ]);
      this.observer.progress(`Loading ${count(entries.length, "file")}`);
      const found = await readAll(tasks.filter(({ bundle }) => bundle), bench, early);
      return tasks.map((task) => ({
        bundle: task.bundle,
        error: shortened(task.errors.map(describeBundleError).join("; "), this.repository) || undefined,
        ...found.get(task),
      }));
    } finally {
      scratch[Symbol.dispose]();
      await early[Symbol.asyncDispose]();
      this.observer.progress(undefined);
    }
  }
}

/** Imports a joint module once for all its entries. If that fails, their own bundles tell whose fault it is. */
async function readAll(tasks: WholeTask[], bench: Workbench, early: EarlyProbe): Promise<Map<WholeTask, BuiltEntry>> {
  const found = new Map<WholeTask, BuiltEntry>();
  const read = async (kind: KindName, modules: Map<string, WholeTask[]>): Promise<void> => {
    const findings = await probeAll(bench.runtime, kind, [...modules.keys()], undefined, { ...early.manner, early });
    const again = [...modules.values()].flatMap((members, index) => {
      const finding = findings[index];
      if ("thrown" in finding && members[0].joint) {
        return members.map((task) => Object.assign(task, { joint: undefined }));
      }
      members.forEach((task) => found.set(task, outcomeOf(finding, task)));
      return [];
    });
    if (again.length) await read(kind, modulesOf(again));
  };
  const modulesOf = (some: WholeTask[]): Map<string, WholeTask[]> =>
    Map.groupBy(some, (task) => task.joint?.output ?? fileOf(task, bench));
  await Promise.all(Array.from(Map.groupBy(tasks, ({ kind }) => kind), ([kind, some]) => read(kind, modulesOf(some))));
  return found;
}

function outcomeOf(finding: Finding, { joint }: WholeTask): BuiltEntry {
  if ("thrown" in finding) return { thrown: finding.thrown };
  return { contents: finding.contents?.[joint?.index ?? 0] };
}

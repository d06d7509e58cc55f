// Builds each entry as one module that runs anywhere.
import { join } from "pathe";
import { concatBytes, encodeText } from "../../domain/common/text.ts";
import { memoize } from "../../domain/common/values.ts";
import type { KindName } from "../../domain/extensions/kinds.ts";
import { jointName } from "../../domain/publishing/contents.ts";
import { buildTasks, packagesOf, type Task, type Workbench } from "../extensions/bundler.ts";
import { localModulesBelow } from "../extensions/module_graph.ts";
import { fileUrl } from "../extensions/urls.ts";
import { cutApart, type Origins, withoutMachinePaths } from "./bundle_text.ts";

/** Linking a large package anew for each entry takes longer than all else, from about this many entries on. */
const WORTH_JOINING = 4;

export interface WholeTask extends Task {
  /** Only entries of one kind are joined, since one process reads one kind. */
  kind: KindName;
  bundle?: Uint8Array[];
  /** The module that its bundle was cut from, and its place among that module's entries. */
  joint?: { output: string; index: number };
}

/** Gives each task its bundle or its errors. Entries that import the same packages are built as one, then cut apart. */
export async function buildWhole(tasks: WholeTask[], bench: Workbench, repository: string): Promise<void> {
  const inputs = new Set(tasks.flatMap((task) => task.inputs));
  const origins = { scratch: bench.scratch.folder, repository, inputs };
  const mayJoin = joinable(bench);
  const groups = Map.groupBy(tasks.filter(mayJoin), (task) => `${task.kind} ${packagesOf(task)}`);
  await Promise.all(Array.from(groups.values(), (group) => buildJointly(group, bench, origins)));

  const rest = tasks.filter(({ bundle }) => !bundle);
  await buildTasks(rest, bench);
  for (const task of rest) {
    task.bundle = task.output
      ? [encodeText(withoutMachinePaths(Deno.readTextFileSync(task.output), origins))]
      : undefined;
  }
}

/** In a joint bundle, modules run in the order of the first entry that imports them, so that order must not matter. */
function joinable({ graph }: Workbench): (task: Task) => boolean {
  const below = memoize((url: string) => localModulesBelow(graph, url));
  const isOnCycle = memoize((url: string) =>
    graph.get(url)?.some((next) => next.url?.startsWith("file:") && below(next.url).includes(url))
  );
  return (task) =>
    packagesOf(task).length > 0 && !task.ordered && !task.patterns.length &&
    task.imports.every(({ url }) => url) &&
    !below(fileUrl(task.inputs[0])).some(isOnCycle);
}

/** Leaves those that it cannot serve as they were. */
async function buildJointly(group: WholeTask[], bench: Workbench, origins: Origins): Promise<void> {
  if (group.length < WORTH_JOINING) return;
  const joint: Task = {
    ...group[0],
    wrapper: `joint-${group[0].wrapper}`,
    inputs: group.flatMap(({ inputs }) => inputs),
    imports: group.flatMap(({ imports }) => imports),
  };
  const lines = group.map(({ inputs: [path] }, index) =>
    `export * as ${jointName(index)} from ${JSON.stringify(fileUrl(path))};`
  );
  bench.scratch.write(joint.wrapper, lines.join("\n"));
  await buildTasks([joint], bench);
  const { output, errors } = joint;
  if (output) {
    const cut = cutApart(Deno.readTextFileSync(output), group.map(({ inputs }) => inputs), origins);
    return cut?.forEach((bundle, index) => Object.assign(group[index], { bundle, joint: { output, index } }));
  }
  for (const task of group) task.errors = errors.filter(({ place }) => place && task.inputs.includes(place.file));
  const others = group.filter((task) => !task.errors.length);
  if (others.length < group.length) await buildJointly(others, bench, origins);
}

/** The path of a file that holds the task's bundle. */
export function fileOf(task: WholeTask, { scratch }: Workbench): string {
  if (task.output) return task.output;
  const path = join(scratch.folder, `cut-${task.wrapper}`);
  Deno.writeFileSync(path, concatBytes(task.bundle ?? []));
  return path;
}

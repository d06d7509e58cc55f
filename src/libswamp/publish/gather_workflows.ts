import { basename, dirname, join, normalize, relative, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { type Fields, once } from "../../domain/common/values.ts";
import { decodeText } from "../../domain/files/decode.ts";
import { parseDocument } from "../../domain/files/parse.ts";
import { isInside } from "../../domain/files/paths.ts";
import { staysBelow } from "../../domain/packaging/manifest.ts";
import { list, mapping, text } from "../../domain/publishing/contents.ts";
import type { LocalFile, ShippedWorkflow } from "../../domain/publishing/shipment.ts";
import { toWorkflow } from "../../domain/workflows/read_workflow.ts";
import { notThere, type Site } from "./site.ts";

const DEEPEST = 10;
const WILL_NOT_LOAD = "This workflow will not load once installed";

/** The listed workflows and those that they call, with the entries of the models that their steps use. */
export async function gatherWorkflows(site: Site): Promise<{ workflows: ShippedWorkflow[]; models: string[] }> {
  const { manifest, workspace } = site;
  const own = manifest.paths?.base === "manifest" ? [site.folder] : [];
  const folders = [...new Set([...own, join(workspace.root, "workflows"), site.typedFolder("workflows")])];
  const found = new Map<string, Found>();
  const add = (entry: string, file: LocalFile): void => {
    if (!found.has(file.path)) found.set(file.path, { ...file, entry, document: read(site, file) });
  };
  for (const entry of manifest.workflows) {
    const places = folders.map((folder) => resolve(folder, entry));
    const file = places.map((path) => followed(site, path)).find(Boolean);
    if (!file) throw notThere(site, "workflows", entry, places);
    add(normalize(entry), file);
  }

  // Those of other extensions are for `dependencies` to bring.
  const local = once(async () =>
    (await workspace.workflows.scan()).found.filter(({ path }) =>
      folders.some((folder) => isInside(folder, path)) && !isInside(join(workspace.root, ".swamp"), path)
    )
  );
  for (let depth = 0, done = 0; depth < DEEPEST && done < found.size; depth++) {
    const level = [...found.values()].slice(done);
    done = found.size;
    for (const called of level.flatMap(tasksOf).flatMap((task) => text(task.workflowIdOrName) || [])) {
      const is = ({ name, id }: { name?: unknown; id?: unknown }): boolean => name === called || id === called;
      if ([...found.values()].some(({ document }) => is(mapping(document)))) continue;
      const path = (await local()).find(({ workflow }) => is(workflow))?.path;
      const file = path && followed(site, path);
      if (file) add(relative(folders.findLast((folder) => isInside(folder, path)) ?? "", path), file);
    }
  }

  const all = [...found.values()];
  const names = archiveNames(all.map(({ entry }) => entry));
  const workflows = all.map((file, index) => ({ ...file, name: names[index] }));
  for (const { shown } of workflows.filter(({ name }) => !name.endsWith(".yaml"))) {
    warn(workspace.observer, `${WILL_NOT_LOAD}: ${shown}: only *.yaml is read, so rename it`);
  }
  return { workflows, models: modelsUsed(site, all) };
}

type Found = LocalFile & { entry: string; document: unknown };

function followed({ fileAt, workspace }: Site, path: string): LocalFile | undefined {
  const file = fileAt(path);
  if (!file?.isFile) return undefined;
  return file.isLink ? fileAt(workspace.files.resolve(path)) : file;
}

/** A workflow that we would not load still ships: it may be meant for a later release. */
function read({ workspace }: Site, { read, shown }: LocalFile): unknown {
  let document: unknown;
  try {
    document = parseDocument(decodeText(read(), shown), shown);
    toWorkflow(document, shown);
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    warn(workspace.observer, `${WILL_NOT_LOAD}: ${error.message}`);
  }
  return document;
}

function tasksOf({ document }: Found): Fields[] {
  return list(mapping(document).jobs).flatMap((job) => list(mapping(job).steps)).map((step) =>
    mapping(mapping(step).task)
  );
}

/** The archive keeps workflows in one folder. */
export function archiveNames(entries: string[]): string[] {
  const parts = entries.map((entry) => ({
    folder: entry.includes("/") ? dirname(entry).replaceAll("/", "-") : "",
    file: basename(entry),
  }));
  const short = parts.map(({ folder, file }) => folder ? `${folder}.yaml` : file);
  return parts.map(({ folder, file }, index) =>
    folder && short.indexOf(short[index]) !== short.lastIndexOf(short[index]) ? `${folder}-${file}` : short[index]
  );
}

function modelsUsed({ workspace, baseOf, fileAt }: Site, workflows: Found[]): string[] {
  const types = workflows.flatMap(tasksOf).map(({ modelType, modelIdOrName }) =>
    text(modelType) || (text(modelIdOrName) && workspace.definitions.find(text(modelIdOrName))?.definition.type) || ""
  );
  return [...new Set(types)].filter((type) => type.startsWith("@") && staysBelow(type))
    .map((type) => `${type}/model.ts`).filter((entry) => fileAt(resolve(baseOf("models"), entry)));
}

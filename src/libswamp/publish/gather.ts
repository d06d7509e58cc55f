// From a manifest to its files.
import { dirname, join, relative, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { memoize } from "../../domain/common/values.ts";
import type { KindName } from "../../domain/extensions/kinds.ts";
import { ancestors, isInside } from "../../domain/files/paths.ts";
import {
  CODE_GROUPS,
  type CodeGroup,
  type Entry,
  type LocalFile,
  type ProjectFiles,
  type Shipment,
  type ShippedFile,
} from "../../domain/publishing/shipment.ts";
import { bareImports, isRelative } from "../../domain/publishing/source_text.ts";
import { gatherSkills } from "./gather_skills.ts";
import { gatherWorkflows } from "./gather_workflows.ts";
import { notThere, type Site } from "./site.ts";

/** @throws SwampError if a listed file is missing, or cannot be shipped as listed. */
export async function gather(site: Site): Promise<Shipment> {
  const { manifest, folder, baseOf } = site;
  const { workflows, models } = await gatherWorkflows(site);
  const closureOf = importFollower(site);
  const entries = CODE_GROUPS.flatMap((group) =>
    listedFiles(site, group, baseOf(group), [...manifest[group], ...group === "models" ? models : []])
      .map((file): Entry => ({ ...file, group, kind: group.slice(0, -1) as KindName, closure: closureOf(file) }))
  );
  const sources = (wanted: CodeGroup): ShippedFile[] =>
    [...new Set(entries.flatMap(({ group, closure }) => group === wanted ? closure : []))]
      .filter(({ path }) => isInside(baseOf(wanted), path))
      .map((file) => ({ ...file, name: relative(baseOf(wanted), file.path) }));
  const extras = (list: "additionalFiles" | "binaries"): ShippedFile[] =>
    listedFiles(site, list, folder, manifest[list]).map((file) => {
      if (!file.isLink) return file;
      throw new SwampError("validation_failed", `${list} lists ${file.name}, which is a symlink`, {
        place: { file: site.path },
        hint: "Put a copy of the file in its place.",
      });
    });
  refuseCollisions(site);
  const skills = gatherSkills(site);
  const files = {
    ...Object.fromEntries(CODE_GROUPS.map((group) => [group, sources(group)])) as Record<CodeGroup, ShippedFile[]>,
    workflows,
    additional: extras("additionalFiles"),
    binaries: extras("binaries"),
    skills: skills.flatMap(({ name, files }) => files.map((file) => ({ ...file, name: `${name}/${file.name}` }))),
    include: listedFiles(site, "include", baseOf("models"), manifest.include),
  };
  return { manifest, entries, skills, files, project: findProject(site, entries) };
}

/** Each once. */
function listedFiles(site: Site, list: string, base: string, entries: string[]): ShippedFile[] {
  return Array.from(new Map(entries.map((entry) => [resolve(base, entry), entry])), ([path, entry]) => {
    const file = site.fileAt(path);
    if (!file) throw notThere(site, list, entry, [path]);
    return { ...file, name: relative(base, path) };
  });
}

/** An import that leads nowhere is left for the bundler to report. */
function importFollower({ fileAt }: Site): (entry: LocalFile) => LocalFile[] {
  const importsOf = memoize(({ path, source }: LocalFile): LocalFile[] =>
    (/\.m?[jt]sx?$/.test(path) ? source().imports : []).filter(isRelative).flatMap((specifier) => {
      const target = resolve(dirname(path), specifier);
      // The bundler guesses at these too.
      return fileAt(target) ?? fileAt(`${target.replace(/\.js$/, "")}.ts`) ?? fileAt(`${target}/index.ts`) ?? [];
    })
  );
  return (entry) => {
    const found = new Set([fileAt(entry.path) ?? entry]);
    for (const file of found) importsOf(file).forEach((next) => found.add(next));
    return [...found];
  };
}

/** Two such files would be one on macOS or Windows. */
function refuseCollisions({ manifest, path }: Site): void {
  const seen = new Map<string, string>();
  for (const list of ["additionalFiles", "binaries"] as const) {
    for (const entry of manifest[list]) {
      const key = entry.normalize("NFC").toLowerCase().split(/[/\\]/).filter((part) => part && part !== ".").join("/");
      const [earlier, shown] = [seen.get(key), `${entry} in ${list}`];
      if (earlier) {
        throw new SwampError("validation_failed", `${earlier} and ${shown} would be installed as the same file`, {
          place: { file: path },
          hint: "Remove or rename one of them.",
        });
      }
      seen.set(key, shown);
    }
  }
}

function findProject({ workspace: { files, root }, folder, ...site }: Site, entries: Entry[]): ProjectFiles {
  const folders = ancestors(folder, [root, site.root].find((top) => isInside(top, folder)) ?? folder);
  const all = (...names: string[]): string[] =>
    folders.flatMap((one) => names.map((name) => join(one, name))).filter((path) => files.kind(path) === "file");
  const configs = all("deno.json", "deno.jsonc", ".npmrc");
  const [denoJson] = all("deno.json");
  const [packageJson] = all("deno.json", "deno.jsonc").length ? [] : all("package.json");
  const hasBareImports = ({ closure }: Entry): boolean =>
    closure.some(({ path, source }) => path.endsWith(".ts") && bareImports(source()).length);
  if (!packageJson || !entries.some(hasBareImports)) return { configs, denoJson };
  const nodeModules = join(dirname(packageJson), "node_modules");
  if (files.kind(nodeModules) === "folder") return { configs, nodeModules };
  throw new SwampError("not_found", "resolves the extension's bare imports, but has no node_modules beside it", {
    place: { file: packageJson },
    hint: "Run npm install or deno install there.",
  });
}

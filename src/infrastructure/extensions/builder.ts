// Takes entry files from source to an outcome. Only a cold or stale cache loads this module.
import { dirname, join, relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import type { Observer } from "../../domain/common/log.ts";
import { count } from "../../domain/common/text.ts";
import { mapPooled } from "../../domain/common/timers.ts";
import { canonicalJson, memoize } from "../../domain/common/values.ts";
import { judge, type Kind } from "../../domain/extensions/kinds.ts";
import type { ExtensionFile } from "../../domain/extensions/loader.ts";
import { parseDocument, readText } from "../../domain/files/parse.ts";
import { frontMatterOf } from "../../domain/skills/skill.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { buildInspector } from "./build_traits.ts";
import { describeBundleError } from "./bundle_errors.ts";
import { bundleAll, type Bundled } from "./bundler.ts";
import { BUILDS, type Outcome, publishedPath } from "./index_file.ts";
import type { Pattern } from "./patterns.ts";
import { EarlyProbe, type Finding, probeAll } from "./prober.ts";
import { type Project, readProject } from "./project.ts";
import type { EmbeddedDenoRuntime } from "./runtime.ts";
import { fileUrl } from "./urls.ts";

export interface BuildSite {
  kind: Kind;
  repository: string;
  cache: string;
  runtime(): EmbeddedDenoRuntime;
  writer: SafeWriter;
  observer: Observer;
  /** Stands in for `probeAll`, to import the bundles without the user's rights. */
  probeConfined?(bundles: string[], onFinding?: () => void): Promise<Finding[]>;
  /** A probe that has been started already. */
  early?: EarlyProbe;
  /** Notes the state of files, before they are read to be bundled. */
  onInputs(paths: string[]): Promise<void>;
}

export interface BuildRequest {
  file: ExtensionFile;
  projectFiles: string[];
  /** A failure that may have passed, of a file that has not changed since. */
  earlier?: Built;
}

export interface Built {
  outcome: Outcome;
  /** Absolute. */
  inputs: string[];
  patterns?: Pattern[];
}

/** Builds the files and imports each once, to learn what it exports. The results are in the order of the requests. */
export async function buildAll(requests: BuildRequest[], site: BuildSite): Promise<Built[]> {
  if (site.kind.form === "document") return requests.map(({ file }) => readFrontMatter(file, site));
  let early: EarlyProbe | undefined;
  try {
    const settled = await probeAgain(requests, site);
    const rest = requests.filter((request) => !settled.has(request));
    if (rest.length) {
      if (!site.probeConfined) early = new EarlyProbe(site.runtime(), { wanted: "verdict" });
      (await buildAfresh(rest, { ...site, early })).forEach((built, index) => settled.set(rest[index], built));
    }
    return requests.flatMap((request) => settled.get(request) ?? []);
  } finally {
    site.observer.progress(undefined);
    await early?.[Symbol.asyncDispose]();
  }
}

/** A bundle that now loads, or fails as it did, need not be built again. Any other result may be damage to the cache. */
async function probeAgain(requests: BuildRequest[], site: BuildSite): Promise<Map<BuildRequest, Built>> {
  const known = requests.flatMap((request) => {
    const { earlier } = request;
    return earlier?.outcome.bundle ? { request, earlier, path: join(site.cache, earlier.outcome.bundle) } : [];
  });
  const findings = await probe(known.map(({ path, earlier }) => ({ ...earlier.outcome, path })), site);
  return new Map(known.flatMap(({ request, earlier }, index) => {
    const { bundle, usesCel, usesDescriptors, trespass, error } = earlier.outcome;
    const outcome = { ...outcomeOf(findings[index], earlier.inputs, site), bundle, usesCel, usesDescriptors, trespass };
    return outcome.summary || outcome.error === error ? [[request, { ...earlier, outcome }]] : [];
  }));
}

async function buildAfresh(requests: BuildRequest[], site: BuildSite): Promise<Built[]> {
  const what = count(requests.length, `${site.kind.name} file`);
  site.observer.progress(`Bundling ${what}`);
  const bundled = await bundleByProject(requests, site);
  await fallBackOnShipped(requests, bundled, site);

  let done = 0;
  const inspect = buildInspector(site.repository);
  const outputs = bundled.flatMap(({ output: path, base = "", inputs }, index) =>
    path ? { path, ...inspect(path, base, requests[index].file, inputs) } : []
  );
  const findings = await probe(outputs, site, () => site.observer.progress(`Loading ${what}: ${++done} done`));
  const found = new Map(outputs.map(({ path, ...traits }, index) => [path, { finding: findings[index], traits }]));
  return bundled.map(({ inputs, patterns, output, errors }, index) => {
    if (!output) {
      const passing = errors.every(({ lasting }) => lasting) ? undefined : { at: Date.now(), hung: false };
      const error = shortened(errors.map(describeBundleError).join("; "), site.repository);
      return { inputs, patterns, outcome: { state: "BundleBuildFailed", error, passing } };
    }
    publish(requests[index].file, output, site);
    const { finding = {}, traits } = found.get(output) ?? {};
    const outcome = { ...outcomeOf(finding, inputs, site), bundle: relative(site.cache, output), ...traits };
    return { inputs, patterns, outcome };
  });
}

async function probe(
  bundles: { path: string; trespass?: string }[],
  { probeConfined, runtime, kind, early }: BuildSite,
  onFinding?: () => void,
): Promise<Finding[]> {
  if (!probeConfined) {
    return await probeAll(runtime(), kind.name, bundles.map(({ path }) => path), onFinding, {
      wanted: "verdict",
      early,
    });
  }
  const findings = await probeConfined(bundles.flatMap(({ path, trespass }) => trespass ? [] : path), onFinding);
  let next = 0;
  return bundles.map(({ trespass }) => trespass ? { thrown: trespass } : findings[next++]);
}

async function bundleByProject(requests: BuildRequest[], site: BuildSite): Promise<Bundled[]> {
  const results: Bundled[] = [];
  const projectOf = memoize((files: string) => readProject(files ? files.split("\0") : []));
  const planned = requests.flatMap(({ file, projectFiles }, index) => {
    try {
      return { index, path: file.path, project: projectOf(projectFiles.join("\0")) };
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      results[index] = { inputs: [file.path], errors: [{ message: error.message, lasting: false }] };
      return [];
    }
  });
  // Extensions often each have a deno.json that says the same.
  const groups = Map.groupBy(planned, ({ project }) => canonicalJson(project));
  await mapPooled([...groups.values()], navigator.hardwareConcurrency, async (group) => {
    const [{ project }] = group;
    await site.onInputs(project.linkedFiles);
    const bundled = await bundle(group.map(({ path }) => path), project, site);
    group.forEach(({ index }, at) =>
      results[index] = { ...bundled[at], inputs: [...bundled[at].inputs, ...project.linkedFiles] }
    );
  });
  return results;
}

function bundle(
  paths: string[],
  project: Project,
  { runtime, onInputs, writer, cache }: BuildSite,
): Promise<Bundled[]> {
  const newOutputFolder = (): string => {
    const folder = join(cache, BUILDS, crypto.randomUUID().slice(0, 13));
    writer.makeFolder(folder);
    return folder;
  };
  return bundleAll(paths, { runtime: runtime(), project, onInputs, newOutputFolder });
}

/** Pulled sources often need their author's import map, or files that were not shipped. Their bundle needs neither. */
async function fallBackOnShipped(requests: BuildRequest[], bundled: Bundled[], site: BuildSite): Promise<void> {
  const failed = requests.flatMap(({ file }, index) =>
    file.from === "pulled" && !bundled[index].output
      ? { index, path: publishedPath(join(site.repository, ".swamp", site.kind.cache), site.repository, file) }
      : []
  );
  if (!failed.length) return;
  const retried = await bundle(failed.map(({ path }) => path), readProject([]), site);
  failed.forEach(({ index }, at) => {
    const { inputs, errors } = bundled[index];
    const advice = {
      message: "its shipped bundle is unusable too; restore it with swamp extension install",
      lasting: true,
    };
    bundled[index] = {
      inputs: [...inputs, ...retried[at].inputs],
      output: retried[at].output,
      base: retried[at].base,
      errors: [...errors, advice],
    };
  });
}

/** We never import what lies at the published path, which another program may write too. It only points to our build. */
function publish(file: ExtensionFile, output: string, { cache, repository, writer }: BuildSite): void {
  if (file.from === "pulled") return;
  const path = publishedPath(cache, repository, file);
  writer.write(path, `export * from ${JSON.stringify(relative(dirname(path), output))};\n`, { cache: true });
}

function outcomeOf(finding: Finding, inputs: string[], { repository, probeConfined }: BuildSite): Outcome {
  if ("problems" in finding) return { state: "ValidationFailed", error: finding.problems.join("; ") };
  if (!("thrown" in finding)) return { state: "Indexed", summary: finding.summary };
  const frames = Array.from((finding.stack ?? "").matchAll(/(file:\/\/\/.*?):\d+:\d+/g));
  const frame = frames.find(([, url]) => inputs.some((path) => [fileUrl(path), `file://${path}`].includes(url)));
  const error = shortened(finding.thrown + (frame ? ` (at ${frame[0]})` : ""), repository);
  const passing = { at: Date.now(), hung: finding.hung ?? false, confined: probeConfined && true };
  return { state: "BundleBuildFailed", error, passing };
}

function shortened(text: string, repository: string): string {
  return [fileUrl(repository), `file://${repository}`, repository].reduce(
    (rest, prefix) => rest.replaceAll(`${prefix}/`, ""),
    text,
  );
}

function readFrontMatter({ path }: ExtensionFile, site: BuildSite): Built {
  let finding: Finding;
  try {
    const matter = frontMatterOf(readText(diskReader, path) ?? "");
    finding = matter
      ? judge(site.kind, { [site.kind.name]: parseDocument(matter, path) ?? {} })
      : { problems: ["it does not start with front matter between --- lines"] };
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    finding = { problems: [error.message] };
  }
  return { inputs: [path], outcome: outcomeOf(finding, [], site) };
}

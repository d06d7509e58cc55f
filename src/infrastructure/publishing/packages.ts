import { join } from "pathe";
import type { Package } from "../../domain/advisories/advisories.ts";
import { compareText } from "../../domain/common/text.ts";
import { valueAt } from "../../domain/common/values.ts";
import { readDocument } from "../../domain/files/parse.ts";
import type { Task } from "../extensions/bundler.ts";
import type { Scratch } from "../extensions/scratch.ts";
import { diskReader } from "../files/disk_reader.ts";

const SPECIFIER = /^(?:npm:\/?)?((?:@[^/]+\/)?[^/@]+)(?:@([^/]+))?/;
const EXACT = /^\d+\.\d+\.\d+([-+][\w.+-]+)?$/;

/** The npm packages other than zod that these files import, each at the version that the bundler takes. */
export async function importedPackages(tasks: Task[], scratch: Scratch, nodeModules?: string): Promise<Package[]> {
  const imports = tasks.flatMap((task) => task.imports);
  const specifiers = imports.flatMap(({ url, specifier }) =>
    url?.startsWith("npm:") ? url : !url && nodeModules ? specifier : []
  );
  const wanted = [...new Set(specifiers)].flatMap((specifier) => {
    const [, name = "zod", range = ""] = SPECIFIER.exec(specifier) ?? [];
    return name === "zod" ? [] : { specifier, name, version: EXACT.test(range) ? range : undefined };
  });
  const open = wanted.filter(({ version }) => !version).map(({ specifier }) => specifier);
  const resolved = open.length && !nodeModules ? await resolveRanges(open, scratch) : {};
  const packages = wanted.map(({ specifier, name, version }): Package => ({
    name,
    version: nodeModules
      ? installedVersion(nodeModules, name)
      : version ?? SPECIFIER.exec(resolved[specifier] ?? "")?.[2],
  }));
  return [...new Map(packages.map((one) => [`${one.name}@${one.version}`, one]))]
    .sort(([a], [b]) => compareText(a, b)).map(([, one]) => one);
}

/** None if that fails; the bundler then says why. */
async function resolveRanges(specifiers: string[], scratch: Scratch): Promise<Record<string, string>> {
  scratch.write("ranges.js", specifiers.map((one) => `import ${JSON.stringify(one)};`).join("\n"));
  const { ok, stdout } = await scratch.info("ranges.js");
  return ok ? JSON.parse(stdout).redirects : {};
}

function installedVersion(nodeModules: string, name: string): string | undefined {
  const version = valueAt(readDocument(diskReader, join(nodeModules, name, "package.json")), ["version"]);
  return typeof version === "string" ? version : undefined;
}

import { join, relative } from "pathe";
import { isInside } from "../../domain/files/paths.ts";
import type { TestRequest } from "../../domain/publishing/toolchain.ts";
import { importMap, readProject } from "../extensions/project.ts";
import type { DenoResult, EmbeddedDenoRuntime } from "../extensions/runtime.ts";
import { Scratch } from "../extensions/scratch.ts";
import { zodShim } from "../extensions/shared_zod.ts";
import { fileUrl } from "../extensions/urls.ts";
import { wholeProgram } from "../extensions/whole_programs.ts";

/** `deno test`, with imports resolved as for a run and the test kit besides. Neither zod nor the kit is downloaded. */
export async function runTests(runtime: EmbeddedDenoRuntime, request: TestRequest, cwd: string): Promise<DenoResult> {
  const { configs, nodeModules } = request.project;
  const project = readProject(configs);
  const [zod, kit] = await Promise.all([wholeProgram("zod"), wholeProgram("testing")]);
  project.imports["@swamp/swamp/testing"] ??= fileUrl(kit);
  const scratch = new Scratch(runtime);
  try {
    scratch.write("zod.js", `import ${JSON.stringify(fileUrl(zod))};\n${await zodShim()}`);
    scratch.write("imports.json", importMap(project, request.imports));
    scratch.write("deno.json", JSON.stringify({ compilerOptions: project.compilerOptions }));
    return await runtime.run([
      ...["test", "--allow-all", "--no-check", "--no-lock", "--unstable-sloppy-imports"],
      `--config=${join(scratch.folder, "deno.json")}`,
      `--import-map=${join(scratch.folder, "imports.json")}`,
      `--node-modules-dir=${nodeModules ? "manual" : "none"}`,
      ...asArguments(request.files, cwd),
    ], cwd);
  } finally {
    scratch[Symbol.dispose]();
  }
}

/** Those in the folder in which Deno runs, by their path from there. It would take a `*` or `?` in that folder's own path for a pattern. */
export function asArguments(files: string[], cwd: string): string[] {
  return files.map((file) => isInside(cwd, file) ? `./${relative(cwd, file)}` : file);
}

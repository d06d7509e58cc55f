import { join } from "pathe";
import { memoize } from "../../domain/common/values.ts";
import { onExit } from "../files/on_exit.ts";
import { EmbeddedDenoRuntime } from "./runtime.ts";
import { pathOfUrl } from "./urls.ts";

const SOURCES = {
  runner: "../runner/runner.ts",
  sandboxed: "../runner/sandboxed.ts",
  zod: "./global_zod.ts",
  testing: "../../testing/mod.ts",
};
type Name = keyof typeof SOURCES;

/** What the executable ships as one module each, with nothing left to import. */
export const WHOLE_PROGRAMS = Object.keys(SOURCES) as Name[];

/** The arguments with which Deno builds one of them, unminified. They work only where our source is. */
export function bundlingOf(name: Name, folder: string): string[] {
  const [config, source] = ["../../../deno.json", SOURCES[name]]
    .map((path) => pathOfUrl(new URL(path, import.meta.url).href));
  const flags = ["--quiet", "--platform=browser", "--external=node:*", "--config", config];
  return ["bundle", ...flags, "--output", join(folder, `${name}.whole.js`), source];
}

/** The program's path. Run from source, it is built first, and lasts as long as this process. */
export const wholeProgram: (name: Name) => Promise<string> = memoize(async (name: Name) => {
  if (!import.meta.url.endsWith(".ts")) return pathOfUrl(new URL(`${name}.whole.js`, import.meta.url).href);
  const folder = Deno.makeTempDirSync({ prefix: "swamp-program-" });
  onExit(() => Deno.removeSync(folder, { recursive: true }));
  const { ok, stderr } = await new EmbeddedDenoRuntime().run(bundlingOf(name, folder), folder);
  if (!ok) throw new Error(`Cannot build ${SOURCES[name]}: ${stderr}`);
  return join(folder, `${name}.whole.js`);
});

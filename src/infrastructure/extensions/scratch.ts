import { join } from "pathe";
import { onExit } from "../files/on_exit.ts";
import type { DenoResult, EmbeddedDenoRuntime } from "./runtime.ts";

/** Imports that stood in the deno.json itself would lose to those of any other that Deno finds beside a mapped file. */
const ISOLATED = ["--no-lock", "--config=deno.json", "--import-map=imports.json"];

/** A temporary folder in which Deno runs among files of ours, so that it neither sees nor leaves any among the user's. */
export class Scratch {
  readonly folder: string = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "swamp-bundle-" }));
  #env?: Record<string, string>;
  readonly #discard = (): void => Deno.removeSync(this.folder, { recursive: true });
  /** An interrupted command exits without waiting for whoever holds this. */
  readonly #revoke = onExit(this.#discard);

  /** With `installed`, npm packages come from the `node_modules` above the importing file, and none is downloaded. */
  constructor(private readonly runtime: EmbeddedDenoRuntime, private readonly installed = false) {}

  write(name: string, text: string): void {
    Deno.writeTextFileSync(join(this.folder, name), text);
  }

  /** The bundler guesses at `./helper` and the like without being told to; `deno info` must guess the same. */
  info(...args: string[]): Promise<DenoResult> {
    return this.#run("info", ["--json", "--unstable-sloppy-imports", ...args]);
  }

  async bundle(...args: string[]): Promise<DenoResult> {
    const flags = ["--quiet", ...args];
    const result = await this.#run("bundle", flags);
    if (result.ok || !/^error: .*\.node\b/m.test(result.stderr)) return result;
    // A native addon cannot be bundled, and most packages can do without theirs. The flag is not always given, because
    // it would also leave out a script imported as `server.node`.
    return await this.#run("bundle", ["--external=*.node", ...flags]);
  }

  /** The version of an npm package that a range in a package.json stands for, if there is one. */
  async versionOf(name: string, range: string): Promise<string | undefined> {
    this.write("package.json", JSON.stringify({ dependencies: { [name]: range } }));
    this.write("range.js", `import ${JSON.stringify(name)};`);
    const { ok, stdout } = await this.info("range.js");
    Deno.removeSync(join(this.folder, "package.json"));
    const packages: Record<string, { name: string; version: string }> = ok && JSON.parse(stdout).npmPackages || {};
    return Object.values(packages).find((one) => one.name === name)?.version;
  }

  async #run(command: string, args: string[]): Promise<DenoResult> {
    const env = this.#env;
    const flags = [...ISOLATED, `--node-modules-dir=${this.installed ? "manual" : "none"}`, "--allow-import"];
    const result = await this.runtime.run([command, ...flags, ...args], this.folder, env);
    if (env || result.ok || !/^error: Malformed package\.json/m.test(result.stderr)) return result;
    // Deno reads the package.json above each file, wanted or not, and gives up on all files if one does not parse.
    this.#env = { DENO_NO_PACKAGE_JSON: "1" };
    return await this.#run(command, args);
  }

  [Symbol.dispose](): void {
    this.#revoke();
    this.#discard();
  }
}

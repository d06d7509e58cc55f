// The archive of Deno and the helper that its bundler would otherwise download.
import { dirname, join, relative } from "pathe";
import { walkFiles } from "../../src/domain/files/paths.ts";
import { diskReader } from "../../src/infrastructure/files/disk_reader.ts";
import { archive } from "./archive.ts";
import { run } from "./run.ts";

/** Each platform of a release, and what npm calls it. */
export const PLATFORMS: Record<string, string> = {
  "darwin-aarch64": "darwin-arm64",
  "darwin-x86_64": "darwin-x64",
  "linux-aarch64": "linux-arm64",
  "linux-x86_64": "linux-x64",
};

/** Of this very Deno; or for a platform, of the same version as its makers publish it. */
export async function runtimeArchive(scratch: string, platform?: string): Promise<Uint8Array> {
  // In an empty cache, the only helper after a bundling is the one that this Deno wants.
  const cache = join(scratch, "deno");
  await Deno.writeTextFile(join(scratch, "empty.js"), "");
  await run(Deno.execPath(), ["bundle", "--no-config", "empty.js"], { cwd: scratch, env: { DENO_DIR: cache } });
  const [helper = ""] = walkFiles(diskReader, join(cache, "dl"));
  const name = relative(cache, helper);
  const [, version] = /^dl\/esbuild-(\d+\.\d+\.\d+)/.exec(name) ?? [];
  if (!version) throw new Error(`Deno's bundler left no esbuild in ${cache}/dl`);
  if (!platform) return pack({ deno: Deno.execPath(), [name]: helper });

  const target = PLATFORMS[platform];
  const [deno, esbuild] = await Promise.all([
    fromNpm(`@deno/${target}${target.startsWith("linux") ? "-glibc" : ""}@${Deno.version.deno}`, "deno", scratch),
    fromNpm(`@esbuild/${target}@${version}`, "bin/esbuild", scratch),
  ]);
  return pack({ deno, [`${dirname(name)}/esbuild-${target}`]: esbuild });
}

function pack(paths: Record<string, string>): Promise<Uint8Array> {
  return archive(
    Object.entries(paths).map(([name, path]) => ({ name, content: Deno.readFileSync(path), executable: true })),
  );
}

/** `npm pack` takes a package for any platform, and checks it against the registry's hash. */
async function fromNpm(specifier: string, file: string, scratch: string): Promise<string> {
  const cwd = await Deno.makeTempDir({ dir: scratch });
  const tarball = await run("npm", ["pack", "--loglevel=error", specifier], { cwd });
  await run("tar", ["-xzf", tarball.trim(), `package/${file}`], { cwd });
  return join(cwd, "package", file);
}

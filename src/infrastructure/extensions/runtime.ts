import { dirname, join, relative } from "pathe";
import { walkFiles } from "../../domain/files/paths.ts";
import { diskReader } from "../files/disk_reader.ts";

export interface DenoResult {
  ok: boolean;
  stdout: string;
  stderr: string;
}

const LIMIT_MS = 120_000;

/** The launcher's. V8 drops code that was cached under other flags, so a child that shares our modules takes the same. */
export const V8_FLAGS = "--v8-flags=--min-semi-space-size=8,--max-semi-space-size=16,--heap-growing-percent=30";

/** Each import takes Deno longer the more a process has had, so that a thousand take sixty times as long as a hundred. */
export const MOST_IN_PROCESS = 130;

/** For every Deno that we start: it asks no server for updates, has nothing to do with Node, and prints plainly. */
export const CHILD_DENO_ENV = {
  DENO_NO_UPDATE_CHECK: "1",
  DENO_DISABLE_NODE_SHIM: "1",
  NODE_OPTIONS: "",
  NO_COLOR: "1",
};

/** For a user without a cache folder, the launcher unpacks under TMPDIR, and Deno's cache lies with the runtime. */
export function homelessEnv(): { DENO_DIR?: string } {
  const shipped = dirname(Deno.execPath());
  return /\/swamp-cache-\d+\/\w+$/.test(shipped) ? { DENO_DIR: Deno.env.get("DENO_DIR") || shipped } : {};
}

/** The Deno that runs this program, used again to bundle and to inspect extensions. One serves every kind. */
export class EmbeddedDenoRuntime {
  readonly path: string = Deno.execPath();
  #cache?: string;

  /** Runs a subcommand to its end, for two minutes at most. */
  async run(args: string[], cwd: string, env: Record<string, string> = {}): Promise<DenoResult> {
    const child = new Deno.Command(this.path, {
      args,
      cwd,
      env: { DENO_DIR: await this.#denoDir(), ...CHILD_DENO_ENV, RUST_BACKTRACE: "0", ...env },
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    let late = false;
    const timer = setTimeout(() => {
      late = true;
      child.kill("SIGKILL");
    }, LIMIT_MS);
    const { success, stdout, stderr } = await child.output().finally(() => clearTimeout(timer));
    const text = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);
    return {
      ok: success,
      stdout: text(stdout),
      stderr: late ? `error: no result after ${LIMIT_MS / 1000} s` : text(stderr),
    };
  }

  /** Deno's cache, with the bundler's helper in it: the executable ships that, so that bundling needs no network. */
  async #denoDir(): Promise<string> {
    if (this.#cache) return this.#cache;
    const home = Deno.env.get("HOME");
    const userCache = Deno.env.get("XDG_CACHE_HOME") ||
      (home && join(home, Deno.build.os === "darwin" ? "Library/Caches" : ".cache"));
    const shipped = dirname(this.path);
    const cache = homelessEnv().DENO_DIR || Deno.env.get("DENO_DIR") || (userCache ? join(userCache, "deno") : shipped);
    for (const helper of walkFiles(diskReader, join(shipped, "dl"))) {
      const target = join(cache, relative(shipped, helper));
      if (diskReader.kind(target)) continue;
      const temporary = `${target}.${crypto.randomUUID()}`;
      await Deno.mkdir(dirname(target), { recursive: true });
      await Deno.copyFile(helper, temporary);
      await Deno.rename(temporary, target);
    }
    return this.#cache = cache;
  }
}

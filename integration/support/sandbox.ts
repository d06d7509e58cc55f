// A folder of its own for each test, and the built executable to run in it.
import assert from "node:assert/strict";
import { dirname, join, relative } from "pathe";
import { walkFiles } from "../../src/domain/files/paths.ts";
import { diskReader } from "../../src/infrastructure/files/disk_reader.ts";

export const PROJECT = decodeURIComponent(new URL("../..", import.meta.url).pathname).replace(/\/$/, "");
export const EXECUTABLE = join(PROJECT, "dist/swamp");

/** Shared between tests, so that the runtime is unpacked and each package downloaded once. */
export const CACHE = Deno.env.get("XDG_CACHE_HOME") || join(Deno.env.get("HOME") ?? "/tmp", ".cache");

/** A closed port, so that no test reaches the public registry by mistake. */
export const NO_REGISTRY = "http://127.0.0.1:2";

export class Result {
  constructor(readonly code: number, readonly stdout: string, readonly stderr: string) {}

  /** stdout as one JSON document. */
  get out() {
    return JSON.parse(this.stdout);
  }

  /** The warnings about extension files, without their prefix. */
  get warnings(): string[] {
    return Array.from(this.stderr.matchAll(/^swamp-warning: (.*)$/gm), ([, text]) => text);
  }

  /** The JSON document that ends stderr. */
  get err() {
    return JSON.parse(this.stderr.slice(Math.max(0, this.stderr.search(/^\{/m))));
  }
}

export interface RunOptions {
  env?: Record<string, string>;
  stdin?: string | Uint8Array;
  /** Relative to the repository. */
  cwd?: string;
}

export class Sandbox {
  readonly root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "swamp-test-" }));
  readonly repo = join(this.root, "repo");
  readonly home = join(this.root, "home");

  /** A repository with these files; with `bare`, a folder that is none yet. */
  constructor(files: Record<string, string | Uint8Array> = {}, { bare = false } = {}) {
    Deno.mkdirSync(this.home);
    Deno.mkdirSync(this.repo);
    this.write({ ...bare ? {} : { ".swamp.yaml": "repoVersion: 1\n" }, ...files });
  }

  path(name: string): string {
    return name.startsWith("/") ? name : join(this.repo, name);
  }

  write(files: Record<string, string | Uint8Array>): void {
    for (const [name, content] of Object.entries(files)) {
      Deno.mkdirSync(dirname(this.path(name)), { recursive: true });
      Deno.writeFileSync(this.path(name), typeof content === "string" ? new TextEncoder().encode(content) : content);
    }
  }

  read(name: string): string {
    return Deno.readTextFileSync(this.path(name));
  }

  exists(name: string): boolean {
    return diskReader.kind(this.path(name)) !== undefined;
  }

  /** The files at any depth below a folder, relative to the repository. */
  files(folder = "."): string[] {
    return walkFiles(diskReader, this.path(folder)).map((path) => relative(this.repo, path));
  }

  /** Starts any program with the sandbox's environment; `swamp` is on its PATH. */
  spawn(program: string, args: string[], { env, stdin, cwd = "." }: RunOptions = {}) {
    const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => !/^(SWAMP_|XDG_|EDITOR$)/.test(name));
    const child = new Deno.Command(program, {
      args,
      cwd: this.path(cwd),
      clearEnv: true,
      env: {
        ...Object.fromEntries(inherited),
        HOME: this.home,
        XDG_CACHE_HOME: CACHE,
        PATH: `${dirname(EXECUTABLE)}:${Deno.env.get("PATH")}`,
        NO_COLOR: "1",
        SWAMP_CLUB_URL: NO_REGISTRY,
        SWAMP_NPM_URL: NO_REGISTRY,
        SWAMP_NPM_DOWNLOADS_URL: NO_REGISTRY,
        SWAMP_OSV_URL: NO_REGISTRY,
        ...env,
      },
      stdin: stdin === undefined ? "null" : "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    const bytes = typeof stdin === "string" ? new TextEncoder().encode(stdin) : stdin;
    const fed = bytes && ReadableStream.from([bytes]).pipeTo(child.stdin).catch((error) => {
      // A command may refuse its input before it has read all of it.
      if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
    });
    const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
    const done = Promise.all([child.output(), fed]).then(([{ code, stdout, stderr }]) =>
      new Result(code, text(stdout), text(stderr))
    );
    return { child, done };
  }

  /** Runs swamp, however it ends. A command given as one string is split at its spaces. */
  run(command: string | string[], options?: RunOptions): Promise<Result> {
    return this.spawn(EXECUTABLE, words(command), options).done;
  }

  shell(script: string, options?: RunOptions): Promise<Result> {
    return this.spawn("/bin/sh", ["-c", script], options).done;
  }

  /** Runs one of the project's `deno task`s. */
  task(name: string, args: string[], env: Record<string, string>): Promise<Result> {
    return this.spawn(Deno.execPath(), ["task", "--quiet", name, ...args], { env, cwd: PROJECT }).done;
  }

  /** Runs swamp with `--json`, expects success, and gives its document. */
  async ok(command: string | string[], options?: RunOptions) {
    const result = await this.run([...words(command), "--json"], options);
    assert.equal(result.code, 0, `swamp ${words(command).join(" ")}\n${result.stderr}`);
    return result.out;
  }

  /** Runs swamp with `--json`, expects an error of the user's with nothing on stdout, and gives its document. */
  async fails(command: string | string[], options?: RunOptions & { code?: number }) {
    const result = await this.run([...words(command), "--json"], options);
    assert.equal(
      result.code,
      options?.code ?? 1,
      `swamp ${words(command).join(" ")}\n${result.stdout}${result.stderr}`,
    );
    assert.equal(result.stdout, "");
    assert.equal(result.err.stack, undefined);
    return result.err;
  }

  /** Runs a model made by `computing`, and gives its value. */
  async value(model: string, options?: RunOptions) {
    return (await this.ok(`model method run ${model} run`, options)).dataArtifacts[0].attributes.value;
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.root, { recursive: true });
  }
}

function words(command: string | string[]): string[] {
  return typeof command === "string" ? command.split(" ") : command;
}

/** Waits for something that another process will bring about. */
export async function until(condition: () => boolean, what: string): Promise<void> {
  for (const deadline = Date.now() + 60_000; !condition(); await new Promise((resolve) => setTimeout(resolve, 20))) {
    assert.ok(Date.now() < deadline, `Waited in vain for ${what}`);
  }
}

// Real workers on a throw-away database.
import { join } from "pathe";
import type { Postgres } from "./postgres.ts";
import { EXECUTABLE, type Result, Sandbox, until } from "./sandbox.ts";

export const KEY = "a key of thirty-two characters, or more";

export interface Worker {
  pid: number;
  done: Promise<Result>;
  kill(signal: Deno.Signal): void;
}

/** A repository whose commands reach the queue, and workers that each have an empty folder and `$WHO`, their name. */
export class Team extends Sandbox {
  readonly env: Record<string, string>;
  readonly #workers: Worker[] = [];

  constructor(readonly url: string, files: Record<string, string>) {
    super(files);
    this.env = { SWAMP_QUEUE_URL: url, SWAMP_QUEUE_KEY: KEY, OUT: this.repo };
  }

  static async on(postgres: Postgres, files: Record<string, string> = {}): Promise<Team> {
    return new Team(await postgres.database(), files);
  }

  override spawn(...[program, args, options]: Parameters<Sandbox["spawn"]>) {
    return super.spawn(program, args, { ...options, env: { ...this.env, ...options?.env } });
  }

  /** Resolves when it is ready. */
  async worker(name: string, flags: string[] = [], env: Record<string, string> = {}): Promise<Worker> {
    const cwd = join(this.root, name);
    Deno.mkdirSync(cwd);
    const line = ['exec "$@" >"$0.log" 2>&1', cwd, EXECUTABLE, "worker", "--name", name, ...flags];
    const { child, done } = this.spawn("/bin/sh", ["-c", ...line], { cwd, env: { WHO: name, ...env } });
    let isOver = false;
    done.then(() => isOver = true);
    const worker = { pid: child.pid, done, kill: (signal: Deno.Signal) => void (isOver || child.kill(signal)) };
    this.#workers.push(worker);
    await until(() => isOver || this.lines(`${cwd}.log`).some((line) => line.includes("is ready")), name);
    if (isOver) throw new Error(this.read(`${cwd}.log`));
    return worker;
  }

  /** None if there is no such file yet. */
  lines(file: string): string[] {
    return this.exists(file) ? this.read(file).split("\n").filter(Boolean) : [];
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const worker of this.#workers) worker.kill("SIGKILL");
    await Promise.all(this.#workers.map(({ done }) => done));
    this[Symbol.dispose]();
  }
}

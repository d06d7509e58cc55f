// Starts processes that can be ended as a whole, if need be after this one has been killed.
import { errnoOf } from "../../domain/common/errors.ts";
import { after } from "../../domain/common/timers.ts";
import { once } from "../../domain/common/values.ts";
import { diskReader } from "../files/disk_reader.ts";
import { type Leader, type LeaderOptions, spawnNatively } from "./native_spawn.ts";

/** Deno forks this whole process to detach a child, which takes several times as long as going by way of this program. */
const setsid = once(() => ["/usr/bin/setsid", "/bin/setsid"].filter((path) => diskReader.kind(path)).slice(0, 1));
/** A will costs a shell, which would double the cost of a command that ends at once. */
const WILL_AFTER_MS = 200;
let willsAtOnce = false;

function spawnApart(path: string, options: Deno.CommandOptions): Deno.ChildProcess {
  const [program, ...args] = [...setsid(), path, ...options.args ?? []];
  return new Deno.Command(program, { ...options, args, detached: !setsid().length }).spawn();
}

/** Starts a program whose output is piped, as the leader of a process group. */
export function spawnLeader(path: string, options: Deno.CommandOptions): Deno.ChildProcess {
  return withWill(spawnApart(path, { ...options, stdout: "piped", stderr: "piped" }));
}

/** The same for a program with an empty stdin, by the quickest way that there is. */
export async function spawnCommand(path: string, options: LeaderOptions): Promise<Leader> {
  const child = await spawnNatively(path, options);
  return child ? withWill(child) : spawnLeader(path, { ...options, stdin: "null" });
}

function withWill<Child extends Leader>(child: Child): Child {
  child.status.then(lastWill('kill -TERM "-$1" && sleep 1 && kill -KILL "-$1"', String(child.pid)));
  return child;
}

/** For a worker, whose steps another worker would take over. */
export function wantWillsAtOnce(): void {
  willsAtOnce = true;
}

/** Has a shell run the script when this process is gone, even by SIGKILL. The returned function revokes that. */
export function lastWill(script: string, ...values: string[]): () => void {
  if (willsAtOnce) return startWill(script, values);
  let revoke = after(WILL_AFTER_MS, () => void (revoke = startWill(script, values)));
  return () => revoke();
}

function startWill(script: string, values: string[]): () => void {
  // Our end closes its stdin.
  const args = ["-c", `read _; ${script}`, "swamp-last-will", ...values];
  let shell: Deno.ChildProcess;
  try {
    // Our own folder may have been removed by now.
    shell = spawnApart("/bin/sh", { args, cwd: "/", stdin: "piped", stdout: "null", stderr: "null" });
  } catch (error) {
    // With no process or descriptor to spare, the work itself matters more than its will.
    if (errnoOf(error)) return () => {};
    throw error;
  }
  let isOver = false;
  shell.status.then(() => {
    isOver = true;
    return shell.stdin.close();
  });
  shell.unref();
  return () => void (isOver || shell.kill("SIGKILL"));
}

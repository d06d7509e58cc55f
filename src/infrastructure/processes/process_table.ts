// What the system knows of processes: from /proc where there is one, else from ps.
import { errnoOf } from "../../domain/common/errors.ts";
import { diskReader } from "../files/disk_reader.ts";

export interface ProcessRow {
  pid: number;
  parent: number;
  group: number;
  /** Milliseconds since the epoch, to within a second. */
  startedAt: number;
  zombie: boolean;
}

/** The unit of times in /proc, fixed by the kernel's interface. */
const TICK_MS = 10;

/** Sends a signal to a process, or to a group if `pid` is negative. Gives `false` if there is no such one. */
export function signal(pid: number, name: Deno.Signal | 0): boolean {
  // Pids come from files too. To the system 0 and -1 mean many processes, and a larger number wraps around.
  if (pid !== (pid | 0) || pid === 0 || pid === -1) return false;
  try {
    Deno.kill(pid, name);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound || errnoOf(error) === "ESRCH") return false;
    // It is there, and somebody else's.
    if (error instanceof Deno.errors.PermissionDenied) return true;
    throw error;
  }
}

export function isAlive(pid: number): boolean {
  // Sending a signal loads a part of Deno that most commands can do without.
  if (pid === Deno.pid) return true;
  return pid > 0 && signal(pid, 0) && !processRows(pid)[0]?.zombie;
}

/** One process, or all. */
export function processRows(pid?: number): ProcessRow[] {
  return Deno.build.os === "linux" ? fromProc(pid) : fromPs(pid);
}

export function descendants(pid: number, rows: ProcessRow[]): ProcessRow[] {
  return rows.filter(({ parent }) => parent === pid).flatMap((row) => [row, ...descendants(row.pid, rows)]);
}

function readProc(path: string): string | undefined {
  try {
    return Deno.readTextFileSync(`/proc/${path}`);
  } catch (error) {
    // The process ended while we looked, or is hidden from us.
    if (errnoOf(error) || error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

function fromProc(only?: number): ProcessRow[] {
  const booted = Date.now() - parseFloat(readProc("uptime") ?? "0") * 1000;
  const pids = only ? [only] : diskReader.list("/proc").map(({ name }) => Number(name)).filter(Number.isInteger);
  return pids.flatMap((pid) => {
    const stat = readProc(`${pid}/stat`);
    if (!stat) return [];
    // The program's name, in parentheses, may hold anything.
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return {
      pid,
      parent: Number(fields[1]),
      group: Number(fields[2]),
      startedAt: booted + Number(fields[19]) * TICK_MS,
      zombie: fields[0] === "Z",
    };
  });
}

function fromPs(only?: number): ProcessRow[] {
  const args = [
    ...only ? ["-p", String(only)] : ["-A"],
    ...["pid", "ppid", "pgid", "stat", "lstart"].flatMap((key) => ["-o", `${key}=`]),
  ];
  const { stdout } = new Deno.Command("ps", { args, env: { LC_ALL: "C" } }).outputSync();
  return Array.from(
    new TextDecoder().decode(stdout).matchAll(/^\s*(\d+)\s+(\d+)\s+(\d+)\s+(\S+)\s+(.+)$/gm),
    ([, pid, parent, group, state, start]) => ({
      pid: +pid,
      parent: +parent,
      group: +group,
      startedAt: Date.parse(start),
      zombie: state[0] === "Z",
    }),
  );
}

import { sleep } from "../../domain/common/timers.ts";
import type { Processes } from "../../domain/processes/processes.ts";
import { mostOpenFiles } from "../files/open_files.ts";
import { expectCrowd } from "./native_spawn.ts";
import { descendants, isAlive, processRows, signal } from "./process_table.ts";
import { runShell } from "./shell.ts";
import { openSpool } from "./spool.ts";

/** Start times are only so exact. */
const START_SLACK_MS = 1500;

export const localProcesses: Processes = {
  pid: Deno.pid,
  hostname: () => Deno.hostname(),
  mostOpenFiles,
  shell: runShell,
  expectCrowd,
  spool: openSpool,
  runsSince(pid, time) {
    const [row] = isAlive(pid) ? processRows(pid) : [];
    return row !== undefined && row.startedAt <= time.getTime() + START_SLACK_MS;
  },
  async stop(pid, graceMs) {
    signal(pid, "SIGTERM");
    if (await endsWithin(pid, graceMs)) return;
    // Children are looked up first: once their parent is dead, nothing ties them to it.
    const children = descendants(pid, processRows());
    signal(pid, "SIGKILL");
    for (const child of children) signal(child.group === child.pid ? -child.pid : child.pid, "SIGKILL");
    await endsWithin(pid, graceMs);
  },
};

async function endsWithin(pid: number, ms: number): Promise<boolean> {
  for (const deadline = Date.now() + ms; isAlive(pid); await sleep(20)) {
    if (Date.now() > deadline) return false;
  }
  return true;
}

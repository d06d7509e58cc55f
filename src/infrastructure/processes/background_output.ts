import { errnoOf } from "../../domain/common/errors.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import { processRows } from "./process_table.ts";

/**
 * A job that a command left in the background would die of SIGPIPE at its next line of output, once we stop reading.
 * So each pipe that it writes to gets a reader that discards everything, and ends with the job. Only Linux tells which
 * pipes those are.
 */
export function keepReading(group: number): void {
  if (Deno.build.os !== "linux") return;
  const jobs = processRows().filter((row) => row.group === group);
  const theirs = new Set(jobs.flatMap(({ pid }) => ["1", "2"].flatMap((descriptor) => pipeAt(pid, descriptor) ?? [])));
  for (const { name } of diskReader.list("/proc/self/fd")) {
    if (Number(name) <= 2 || !theirs.has(pipeAt(Deno.pid, name) ?? "")) continue;
    // Deno takes a descriptor there, though its types do not say so. Opened again by name, the pipe blocks as cat expects.
    const stdin = Number(name) as unknown as "inherit";
    const options = { cwd: "/", stdin, stdout: "null", stderr: "null", detached: true } as const;
    ifPresent(() => new Deno.Command("/bin/cat", { ...options, args: ["/dev/stdin"] }).spawn().unref());
  }
}

function pipeAt(pid: number, descriptor: string): string | undefined {
  try {
    const target = Deno.readLinkSync(`/proc/${pid}/fd/${descriptor}`);
    return target.startsWith("pipe:") ? target : undefined;
  } catch (error) {
    // It is closed, or the process has ended or is another user's.
    if (errnoOf(error)) return undefined;
    throw error;
  }
}

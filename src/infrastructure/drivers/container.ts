import { resolve } from "pathe";
import { messageOf } from "../../domain/common/errors.ts";
import { within } from "../../domain/common/timers.ts";
import { once } from "../../domain/common/values.ts";
import type { DockerConfig } from "../../domain/drivers/config.ts";
import { type ContainerRun, dockerCommand } from "../../domain/drivers/docker_command.ts";
import { lastWill } from "../processes/spawn.ts";
import { signal } from "../processes/process_table.ts";
import { failed, type Started } from "./child.ts";

const GRACE_MS = 5000;
/** podman gives the container ten seconds of its own. */
const REMOVAL_MS = 30_000;

/** `root` is where a path to the program counts from. @throws SwampError if that cannot be started. */
export function startContainer(config: DockerConfig, run: Omit<ContainerRun, "name">, root: string): Started {
  const { command = "docker" } = config;
  const program = command.includes("/") ? resolve(root, command) : command;
  const name = `swamp-${crypto.randomUUID().slice(0, 8)}`;
  const options = dockerCommand(config, { ...run, name });
  let process: Deno.ChildProcess;
  try {
    process = new Deno.Command(program, { ...options, stdin: "null", stdout: "piped", stderr: "piped" }).spawn();
  } catch (error) {
    const reason = error instanceof Deno.errors.NotFound ? "there is no such program" : messageOf(error);
    throw failed(
      `Cannot start the container program ${command}: ${reason}`,
      'Install it, or name another, such as podman, as "command" in driverConfig.',
    );
  }

  let ended = false;
  const status = process.status.then(() => ended = true);
  status.then(lastWill('"$1" rm -f "$2"', program, name));
  const send = (name: Deno.Signal): void => void (ended || signal(process.pid, name));
  // A container outlives the program that started it. This, in turn, outlives us and a second Ctrl-C.
  const remove = once(() => {
    const quiet = { stdin: "null", stdout: "null", stderr: "null" } as const;
    try {
      return new Deno.Command(program, { args: ["rm", "-f", name], ...quiet, detached: true }).spawn();
    } catch (error) {
      // The program has gone since, so nothing can be removed.
      if (error instanceof Deno.errors.NotFound) return undefined;
      throw error;
    }
  });
  const kill = (): void => {
    send("SIGKILL");
    remove()?.unref();
  };
  const stop = async (): Promise<void> => {
    send("SIGTERM");
    if (!await within(GRACE_MS, status)) send("SIGKILL");
    await status;
    await within(REMOVAL_MS, Promise.resolve(remove()?.status));
    remove()?.unref();
  };
  return { process, kill, stop };
}

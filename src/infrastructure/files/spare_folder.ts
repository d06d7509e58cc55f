// A cache that cannot be written, in a read-only repository or on a full disk, is no reason for a command to fail.
import { SwampError } from "../../domain/common/errors.ts";
import { once } from "../../domain/common/values.ts";
import { onExit } from "./on_exit.ts";
import { SafeWriter } from "./safe_writer.ts";

export function isUnwritable(error: unknown, cache: string): boolean {
  return error instanceof SwampError && error.code === "io_error" && error.message.startsWith(`Cannot write ${cache}`);
}

/** Has the spare folder, once there is one. */
export const sparesMade: string[] = [];

/** Stands in for such a cache until the process ends. */
export const spareFolder: () => { folder: string; writer: SafeWriter } = once(() => {
  const folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "swamp-spare-" }));
  onExit(() => Deno.removeSync(folder, { recursive: true }));
  sparesMade.push(folder);
  return { folder, writer: new SafeWriter(folder, folder) };
});

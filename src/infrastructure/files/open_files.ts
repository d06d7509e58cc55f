import { once } from "../../domain/common/values.ts";
import { ifPresent } from "./disk_reader.ts";

/** Only Linux says. Elsewhere Deno has raised the limit to at least 1024. */
export const mostOpenFiles: () => number = once(() =>
  Number(/^Max open files +(\d+)/m.exec(ifPresent(() => Deno.readTextFileSync("/proc/self/limits")) ?? "")?.[1] ?? 1024)
);

import { PROJECT, type RunOptions } from "./sandbox.ts";
import type { Disk } from "./unit.ts";

/** Runs code in a process of its own, where `workspace` is the repository as the program opens it. */
export function startScript(disk: Disk, code: string, options?: RunOptions) {
  const file = `${disk.root}/${crypto.randomUUID()}.ts`;
  const wiring = (name: string) => JSON.stringify(new URL(`../../src/wiring/${name}.ts`, import.meta.url));
  disk.write({
    [file]: `import { openHost } from ${wiring("host")};
import { openWorkspace } from ${wiring("folder_workspace")};
const workspace = openWorkspace(openHost(), Deno.cwd());
${code}`,
  });
  // The sandbox has another home folder, and Deno must still find the packages that it has fetched.
  const env = { HOME: Deno.env.get("HOME") ?? disk.home, ...options?.env };
  return disk.spawn(Deno.execPath(), ["run", "-A", "--config", `${PROJECT}/deno.json`, file], { ...options, env });
}

// Starts Deno for a driver. This is where the sandbox's boundary is drawn.
import { join } from "pathe";
import { filterEntries } from "../../domain/common/values.ts";
import { GRANTS, type SandboxConfig } from "../../domain/drivers/config.ts";
import type { FileWriter } from "../../domain/files/file_system.ts";
import { CHILD_DENO_ENV, homelessEnv } from "../extensions/runtime.ts";
import { diskReader } from "../files/disk_reader.ts";
import { isUnwritable, spareFolder } from "../files/spare_folder.ts";
import { signal } from "../processes/process_table.ts";
import { endGroup } from "../processes/shell.ts";
import { spawnLeader } from "../processes/spawn.ts";
import type { Started } from "./child.ts";

/** Where children run. */
export interface Site {
  /** Their current folder, from which the paths in a config count. */
  root: string;
  /** For Deno's cache of compiled code, which no child can read. */
  cache: string;
  /** Reaches the cache. */
  writer: FileWriter;
}

export function siteAt(root: string, writer: FileWriter): Site {
  return { root, writer, cache: join(root, ".swamp/bundles/sandbox") };
}

export interface Launch {
  script: string;
  /** Without one, the child has all the user's rights and variables. */
  config?: SandboxConfig;
  /** Our own folders, which it must be able to read. */
  readable?: string[];
  /** Where no variable is granted, one reads as unset rather than throws. */
  hidesEnv?: boolean;
  /** The script's path is never used again, so its compiled code would only fill the cache. */
  isTemporary?: boolean;
  env?: Record<string, string>;
  stdin: "piped" | "null";
}

/** No file near the script or the current folder has a say. */
const ALONE = ["--quiet", "--no-prompt", "--no-config", "--no-lock", "--node-modules-dir=none"];
/** Without these, Deno would fetch modules from a few well-known hosts unasked. */
const NO_DOWNLOADS = ["--no-remote", "--no-npm", "--deny-import"];
/** Deno needs them to find programs, the time zone and certificates. The code cannot read them unless they are listed. */
const FOR_DENO = ["PATH", "TZ", "DENO_CERT", "DENO_TLS_CA_STORE"];

export function startDeno(site: Site, launch: Launch): Started {
  const { config } = launch;
  const process = spawnLeader(Deno.execPath(), {
    args: [
      "run",
      ...ALONE,
      ...launch.isTemporary ? ["--no-code-cache"] : [],
      ...config ? [...NO_DOWNLOADS, ...permissions(config, launch)] : ["--allow-all"],
      launch.script,
    ],
    cwd: site.root,
    clearEnv: Boolean(config),
    env: {
      ...config ? environment(site, config) : homelessEnv(),
      ...launch.env,
      ...CHILD_DENO_ENV,
    },
    stdin: launch.stdin,
  });
  let ended = false;
  const kill = (): void => {
    // Just after its start it leads no group yet. Once it is gone, its number may be another's.
    for (const pid of ended ? [] : [-process.pid, process.pid]) signal(pid, "SIGKILL");
  };
  process.status.then(() => {
    ended = true;
    signal(-process.pid, "SIGKILL");
  });
  return { process, kill, stop: async () => void (ended || await endGroup(process.pid)) };
}

function permissions(config: SandboxConfig, { readable = [], hidesEnv }: Launch): string[] {
  const flags = GRANTS.flatMap((key) => {
    const list = [...config[key] ?? [], ...key === "read" ? readable : []];
    // A flag without a list allows everything.
    if (!list.length) return key === "env" && hidesEnv ? "--ignore-env" : [];
    return list.includes("*") && (key === "net" || key === "env") ? `--allow-${key}` : `--allow-${key}=${list.join()}`;
  });
  // A young heap of this size spares a short run its garbage collections.
  return [
    ...flags,
    `--v8-flags=${config.memory ? `--max-old-space-size=${config.memory}` : "--min-semi-space-size=8"}`,
  ];
}

function environment(site: Site, { env = [], memory }: SandboxConfig): Record<string, string> {
  // V8 discards code that was compiled under other flags.
  let cache = join(site.cache, `heap-${memory ?? "any"}`);
  // localStorage and `caches` need no permission, and would be a disk that all extensions share. They live in a
  // folder of this name.
  const blocker = join(cache, "location_data");
  try {
    if (diskReader.kind(blocker) !== "file") site.writer.write(blocker, "", { cache: true });
  } catch (error) {
    if (!isUnwritable(error, cache)) throw error;
    cache = spareFolder().folder;
    spareFolder().writer.write(join(cache, "location_data"), "", { cache: true });
  }
  const isListed = (name: string): boolean =>
    [...FOR_DENO, ...env].some((entry) => entry.endsWith("*") ? name.startsWith(entry.slice(0, -1)) : name === entry);
  return { ...filterEntries(Deno.env.toObject(), isListed), DENO_DIR: cache, DENO_NO_PACKAGE_JSON: "1" };
}

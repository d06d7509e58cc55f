import { readEvent } from "../../domain/audit/hook_events.ts";
import { maskSecrets } from "../../domain/audit/mask_secrets.ts";
import { HOUR_MS, isTrailFile, KEPT_DAYS, TRAIL_FOLDER, trailFile } from "../../domain/audit/trail.ts";
import type { FileReader, FileWriter } from "../../domain/files/file_system.ts";
import { findRepository } from "../repo/find_repository.ts";

/** Less than a `Host`, which would take too long to load. */
export interface RecorderPorts {
  cwd: string;
  files: FileReader;
  writerFor(folder: string): Pick<FileWriter, "remove"> & { appendLine(path: string, line: string): void };
}

export interface HookCall {
  tool: string;
  /** The JSON that the tool sent. */
  event: string;
  repoDir?: string;
  /** The repository if neither `repoDir` nor the event names one. */
  defaultRepoDir?: string;
}

/** Adds the command of an agent's event to the trail. Other events, and those from outside a repository, are dropped. */
export function recordCommand(ports: RecorderPorts, { tool, event, repoDir, defaultRepoDir }: HookCall): void {
  const ran = readEvent(tool, event);
  if (!ran) return;
  const root = !repoDir && ran.cwd.startsWith("/")
    ? findRepository({ files: ports.files, cwd: ran.cwd })
    : findRepository(ports, repoDir || defaultRepoDir);
  if (!root) return;

  const [now, folder, writer] = [new Date(), `${root}/${TRAIL_FOLDER}`, ports.writerFor(root)];
  const record = { timestamp: now.toISOString(), ...maskSecrets(ran) };
  writer.appendLine(`${folder}/${trailFile(now.getTime())}`, JSON.stringify(record));
  const oldest = trailFile(now.getTime() - KEPT_DAYS * 24 * HOUR_MS);
  for (const { name, kind } of ports.files.list(folder)) {
    if (isTrailFile(name) && name < oldest && kind !== "folder") writer.remove(`${folder}/${name}`);
  }
}

import { maskSecrets } from "../../domain/audit/mask_secrets.ts";
import {
  type CommandRecord,
  DIAGNOSTIC,
  HOUR_MS,
  isTrailFile,
  parseRecord,
  TRAIL_FOLDER,
  trailFile,
} from "../../domain/audit/trail.ts";
import { count } from "../../domain/common/text.ts";
import { defined } from "../../domain/common/values.ts";
import { enrolledTools } from "../../domain/repo/tools.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface TimelineRequest {
  /** By default 24. */
  hours?: number;
  /** With the commands that only look around. */
  all?: boolean;
  session?: string;
  includeDiagnostic?: boolean;
}

export interface TimelineEntry extends Pick<CommandRecord, "timestamp" | "sessionId" | "exitCode" | "error"> {
  source: "swamp" | "direct";
  summary: string;
  status: "success" | "error";
}

export type Timeline =
  | { entries: TimelineEntry[]; totalSwamp: number; totalDirect: number; hoursAnalyzed: number }
  | { supported?: false; tool?: string; message: string };

const LOOKING = "ls cat head tail echo grep rg find which pwd whoami date wc sort uniq diff file stat tree less more " +
  "man type printenv env set cd true false test \\[";
const GIT_LOOKING = "status|log|diff|show|branch|remote|tag|rev-parse|config|stash list";
const NOISE = new RegExp(`^(${LOOKING.replaceAll(" ", "|")}|git (${GIT_LOOKING}))($|[ |;])`);

/** The shell commands that agents ran in the repository, oldest first. */
export function readTimeline(
  workspace: Pick<Workspace, "root" | "files" | "config">,
  { hours = 24, all, session, includeDiagnostic }: TimelineRequest = {},
): Timeline {
  const [tool] = enrolledTools(workspace.config);
  if (tool === "codex") {
    return { supported: false, tool, message: "Codex has no hooks, so the commands that it runs cannot be recorded." };
  }
  const recent = recordsSince(workspace, Date.now() - hours * HOUR_MS);
  const entries = recent
    .filter(({ sessionId }) => session === undefined || sessionId === session)
    .filter(({ command }) => all || !NOISE.test(command.trim()))
    .filter(({ command }) => includeDiagnostic || !command.trim().startsWith(DIAGNOSTIC))
    // Another program may have written the record.
    .map((record) => toEntry(maskSecrets(record)));
  if (!entries.length) {
    const hidden = recent.length ? ` (${recent.length} hidden: see --all, --session and --include-diagnostic)` : "";
    return {
      message: `No commands to list from the last ${count(hours, "hour")}${hidden}. A hook of your agent records ` +
        "them: swamp repo upgrade installs it, and swamp doctor audit checks it.",
    };
  }
  const totalSwamp = entries.filter(({ source }) => source === "swamp").length;
  return { entries, totalSwamp, totalDirect: entries.length - totalSwamp, hoursAnalyzed: hours };
}

/** Oldest first, without the lines that are no record. */
export function recordsSince({ root, files }: Pick<Workspace, "root" | "files">, since: number): CommandRecord[] {
  const [folder, first] = [`${root}/${TRAIL_FOLDER}`, trailFile(since)];
  return files.list(folder)
    .filter(({ name, kind }) => isTrailFile(name) && name >= first && kind !== "folder")
    // One damaged byte must not cost the whole day, so the decoding is lenient.
    .flatMap(({ name }) => new TextDecoder().decode(files.read(`${folder}/${name}`)).split("\n"))
    .flatMap((line) => parseRecord(line) ?? [])
    .map((record) => ({ record, time: Date.parse(record.timestamp) }))
    .filter(({ time }) => time >= since)
    .sort((a, b) => a.time - b.time)
    .map(({ record }) => record);
}

function toEntry({ timestamp, command, sessionId, exitCode, error }: CommandRecord): TimelineEntry {
  const summary = command.trim();
  const status = error !== undefined || exitCode !== undefined ? "error" : "success";
  return /^swamp( |$)/.test(summary)
    ? { timestamp, source: "swamp", summary, status }
    : defined({ timestamp, source: "direct", summary, status, sessionId, exitCode, error });
}

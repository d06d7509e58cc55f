// Follows a command from the agent's tool to the trail, to find where it would get lost.
import { madeUpEvent } from "../../domain/audit/hook_events.ts";
import { DIAGNOSTIC, HOUR_MS, TRAIL_FOLDER } from "../../domain/audit/trail.ts";
import { SwampError } from "../../domain/common/errors.ts";
import { shellWord } from "../../domain/common/text.ts";
import { type Fields, own, stringsIn, valueAt } from "../../domain/common/values.ts";
import { readText } from "../../domain/files/parse.ts";
import { parseSettings } from "../../domain/repo/merge_settings.ts";
import { RECORD } from "../../domain/repo/tool_settings.ts";
import { chooseTools, enrolledTools } from "../../domain/repo/tools.ts";
import type { Installation } from "../../domain/workspace/installation.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { recordsSince } from "../audit/read_timeline.ts";

interface Outcome {
  status: "pass" | "fail" | "skip";
  message: string;
  hint?: string;
  details?: Fields;
}

export interface AuditDiagnosis {
  tool: string;
  overallStatus: "pass" | "warn" | "fail";
  checks: ({ name: string } & Outcome)[];
}

interface Hooked {
  program: string;
  file: string;
  /** The keys under `hooks` that must call us. Without any, the file has only to hold the call. */
  events?: string[];
}

const HOOKED: Record<string, Hooked> = {
  claude: { program: "claude", file: ".claude/settings.local.json", events: ["PostToolUse", "PostToolUseFailure"] },
  copilot: { program: "copilot", file: ".github/hooks/swamp-audit.json" },
  cursor: { program: "cursor", file: ".cursor/hooks.json", events: ["postToolUse", "postToolUseFailure"] },
  kiro: { program: "kiro-cli", file: ".kiro/agents/swamp.json", events: ["postToolUse"] },
  opencode: { program: "opencode", file: ".opencode/plugins/swamp-audit.ts" },
};
const KIRO_HOOK = ".kiro/hooks/swamp-audit.kiro.hook";
const KIRO_SETTINGS = ".kiro/settings/cli.json";
const SMOKE_TEST = "recording-smoke-test";

type Ports = Pick<Workspace, "root" | "config" | "files" | "processes">;

interface Subject extends Ports, Hooked {
  tool: string;
  installation: Installation;
  /** The sentence that says how to write the tool's files again. */
  restore: string;
}

const pass = (message: string, details?: Fields): Outcome => ({ status: "pass", message, details });
const fail = (message: string, hint: string): Outcome => ({ status: "fail", message, hint });

const CHECKS: Record<string, (subject: Subject) => Outcome | Promise<Outcome>> = {
  "binary-on-path": ({ installation, program }) => onPath(installation, program),
  "swamp-binary-on-path"(subject) {
    const found = onPath(subject.installation, "swamp");
    if (subject.tool !== "kiro" || found.status === "fail") return found;
    const command = String(valueAt(settingsIn(subject, KIRO_HOOK), ["then", "command"]));
    const [, quoted, bare] = /^(?:"(\/(?:[^"\\]|\\.)*)"|(\/\S*))/.exec(command) ?? [];
    const pinned = quoted?.replace(/\\(.)/g, "$1") ?? bare;
    if (pinned && subject.files.kind(pinned) === "file") return found;
    return fail(`${KIRO_HOOK} ${pinned ? `calls ${pinned}, which is gone` : "has no absolute path"}`, subject.restore);
  },
  "agent-config-loadable"(subject) {
    const { tool, file, events, restore } = subject;
    const content = file.endsWith(".ts") ? textIn(subject, file) : settingsIn(subject, file);
    // Without its --tool, an event would be read as one of Claude's, and dropped.
    const wanted = `swamp ${RECORD}${tool === "claude" ? "" : ` --tool ${tool}`}`;
    const calls = (value: unknown): boolean =>
      stringsIn(value).some(({ text }) => {
        const words = text.replace(/[\s"',=]+/g, " ");
        return words.includes(RECORD) && (/--tool (\w+)/.exec(words)?.[1] ?? "claude") === tool;
      });
    const unwired = events?.find((event) => !calls(valueAt(content, ["hooks", event])));
    if (unwired || !calls(content)) {
      return fail(`${unwired ? `hooks.${unwired} in ` : ""}${file} does not call ${wanted}`, restore);
    }
    const tools = valueAt(content, ["tools"]);
    return tool !== "kiro" || (Array.isArray(tools) && !tools.includes("*"))
      ? pass(`${file} has the hook`)
      : fail(`"tools" in ${file} must be a list without "*"`, `Name each tool there, or delete the file. ${restore}`);
  },
  "default-agent-set"(subject) {
    if (subject.tool !== "kiro") return { status: "skip", message: "Only kiro has a default agent" };
    return valueAt(settingsIn(subject, KIRO_SETTINGS), ["chat.defaultAgent"]) === "swamp"
      ? pass("swamp is the default agent")
      : fail("swamp is not the default agent", `Set "chat.defaultAgent": "swamp" in ${KIRO_SETTINGS}.`);
  },
  async [SMOKE_TEST]({ tool, root, files, processes, installation }) {
    const command = `${DIAGNOSTIC} ${crypto.randomUUID()}`;
    const said: string[] = [];
    const recorder = `${installation.command.map(shellWord).join(" ")} ${RECORD} --tool ${tool}`;
    const { reason } = await processes.shell({
      script: `printf %s ${shellWord(madeUpEvent(tool, command, root))} | ${recorder}`,
      cwd: root,
      env: { USER_PROMPT: "", SWAMP_AUDIT_DEBUG: "1" },
      timeoutMs: 30_000,
      signal: new AbortController().signal,
      onLine: (_stream, line) => said.push(line),
    });
    if (recordsSince({ root, files }, Date.now() - HOUR_MS).some((record) => record.command === command)) {
      return pass(`A made-up command reached ${TRAIL_FOLDER}/`);
    }
    const message = ["A made-up command was not recorded", reason ?? said.join(" ")].filter(Boolean).join(": ");
    return fail(message, `Make ${TRAIL_FOLDER}/ a real folder that you can write to.`);
  },
};

/**
 * Checks the hook of a tool, by default the repository's first. It adds one record to the trail.
 * @throws SwampError if there is no such tool.
 */
export async function diagnoseAudit(ports: Ports, installation: Installation, given?: string): Promise<AuditDiagnosis> {
  const enrolled = enrolledTools(ports.config);
  const tool = given ?? enrolled.at(0);
  if (tool === undefined) {
    throw new SwampError("invalid_usage", "This repository is set up for no agent tool", {
      hint: "Name one with --tool, or add one with swamp repo upgrade --tool TOOL.",
    });
  }
  // The repository may list a tool that we do not know.
  if (!enrolled.includes(tool)) chooseTools([tool]);
  const hooked = own(HOOKED, tool);
  if (!hooked) {
    const message = `The tool "${tool}" has no hooks, so its commands are not recorded`;
    return { tool, overallStatus: "warn", checks: [{ name: SMOKE_TEST, status: "skip", message }] };
  }
  const flags = enrolled.includes(tool) ? [] : [...enrolled, tool].map((name) => ` --tool ${shellWord(name)}`);
  const restore = `Run swamp repo upgrade${flags.join("")} to write the hook.`;
  const checks: AuditDiagnosis["checks"] = [];
  for (const [name, check] of Object.entries(CHECKS)) {
    try {
      checks.push({ name, ...await check({ ...ports, ...hooked, tool, installation, restore }) });
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      checks.push({ name, ...fail(error.message, error.hint ?? restore) });
    }
  }
  return { tool, overallStatus: checks.some(({ status }) => status === "fail") ? "fail" : "pass", checks };
}

function onPath(installation: Installation, name: string): Outcome {
  const path = installation.findProgram(name);
  if (path) return pass(`${name} is at ${path}`, { path });
  return fail(`${name} is not on the PATH`, "Install it, or add its folder to the PATH.");
}

function textIn({ root, files }: Ports, file: string): string {
  const text = readText(files, `${root}/${file}`);
  if (text === undefined) throw new SwampError("not_found", `${file} is missing`);
  return text;
}

function settingsIn(ports: Ports, file: string): unknown {
  return parseSettings(textIn(ports, file), file);
}

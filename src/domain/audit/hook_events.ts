// What each agent tool tells its hook after it has run a shell command.
import { shallowJson } from "../common/json_text.ts";
import { type Fields, isFields, own, valueAt } from "../common/values.ts";
import { type CommandRecord, filledText } from "./trail.ts";

type Failure = Pick<CommandRecord, "exitCode" | "error">;

interface Dialect {
  /** What the tool calls its shell. */
  shells: string[];
  /** It may say `toolName` and `toolArgs` for `tool_name` and `tool_input`. */
  camelCase?: boolean;
  session?(event: Fields): unknown;
  failure(event: Fields): Failure | false;
}

/** A record counts as failed by its text or its exit code, so a failure that has neither needs a word. */
const UNEXPLAINED = "Failed";

const DIALECTS: Record<string, Dialect> = {
  claude: {
    shells: ["Bash"],
    session: (event) => event.session_id,
    failure: (event) => event.hook_event_name === "PostToolUseFailure" && claudeFailure(errorText(event.error) ?? ""),
  },
  copilot: {
    shells: ["bash"],
    camelCase: true,
    session: (event) => event.sessionId ?? event.session_id,
    failure: (event) => ({ error: errorText(event.error) }),
  },
  cursor: { shells: ["Shell"], failure: (event) => ({ error: errorText(event.error_message) }) },
  kiro: {
    shells: ["execute_bash", "shell", "execute_cmd"],
    camelCase: true,
    failure: (event) =>
      (valueAt(event, ["tool_response", "success"]) ?? event.toolSuccess) === false &&
      { error: errorText(valueAt(event, ["tool_response", "error"])) ?? errorText(event.toolResult) ?? UNEXPLAINED },
  },
  opencode: {
    shells: ["bash"],
    session: (event) => event.session_id,
    failure: (event) => ({ error: errorText(event.error) }),
  },
};

function errorText(value: unknown): string | undefined {
  return filledText(isFields(value) ? value.message : value);
}

function claudeFailure(text: string): Failure {
  const code = /(?:exit|status) code:? *(\d{1,9})/i.exec(text)?.[1];
  const rest = text.replace(/^\s*exit code:? *\d+/i, "").split("\n").map((line) => line.trim()).filter(Boolean);
  return { exitCode: code ? Number(code) : undefined, error: rest.join(" ") || (code ? undefined : UNEXPLAINED) };
}

/** The command in a tool's event; `undefined` if the text is anything else. */
export function readEvent(tool: string, text: string): Omit<CommandRecord, "timestamp"> | undefined {
  const [dialect, event] = [own(DIALECTS, tool), shallowJson(text)];
  if (!dialect || !isFields(event)) return undefined;
  const { toolName, toolArgs } = dialect.camelCase ? event : {} as Fields;
  if (![event.tool_name, toolName].some((name) => dialect.shells.includes(name as string))) return undefined;
  // Copilot sends the arguments as JSON text.
  const command = [event.tool_input, toolArgs]
    .map((input) => filledText(valueAt(typeof input === "string" ? shallowJson(input) : input, ["command"])))
    .find(Boolean);
  if (!command) return undefined;
  const sessionId = filledText(dialect.session?.(event));
  return { command, cwd: filledText(event.cwd) ?? ".", sessionId, ...dialect.failure(event) };
}

/** The event that the tool would send after a command that succeeded. */
export function madeUpEvent(tool: string, command: string, cwd: string): string {
  return JSON.stringify({ tool_name: own(DIALECTS, tool)?.shells[0], tool_input: { command }, cwd });
}

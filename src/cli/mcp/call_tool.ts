// One call of a tool: its command's body on a workspace of its own, which is how it sees every edit.
import { SwampError } from "../../domain/common/errors.ts";
import { type LogEntry, reaches } from "../../domain/common/log.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { encodeText } from "../../domain/common/text.ts";
import { type Fields, isFields } from "../../domain/common/values.ts";
import type { Redactor } from "../../domain/vaults/redactor.ts";
import type { CallToolResult } from "../../serve/mcp/server.ts";
import { openHost } from "../../wiring/host.ts";
import { connectWorkspace, workspaceWithoutDatastore } from "../../wiring/workspace.ts";
import { Call } from "../kit/call.ts";
import { Cancellation } from "../kit/cancellation.ts";
import { ConsoleLog } from "../kit/console_log.ts";
import type { Surroundings } from "../kit/extension_fence.ts";
import type { CommandLine } from "../kit/parse_args.ts";
import { errorDocument } from "../kit/report_error.ts";
import { resolverFor } from "../kit/resolver.ts";
import { Terminal } from "../kit/terminal.ts";
import { CallRedactor, secretsAskedFor } from "./secrets.ts";
import type { Enter } from "../kit/shared_process.ts";
import type { CommandTool } from "./tools.ts";

export interface Session {
  root: string;
  allowRun: boolean;
  tools: CommandTool[];
  /** Those of the environment, and of every call so far. */
  secrets: Redactor;
  enter: Enter;
}

/** A result travels twice, once escaped, and SDK clients hang up on a message of 10 MiB. */
const LARGEST_RESULT_MIB = 3;
const MOST_WARNINGS = 20;

/** Keeps swamp's warnings for the result, and shows them, as some come after it. A run's own lines are in its log. */
class WarningLog extends ConsoleLog {
  readonly warnings: string[] = [];

  constructor(private readonly shown: Terminal) {
    super(shown, { json: true, raw: false, properties: false });
  }

  override log({ level, category, text }: LogEntry): void {
    if (category[0] !== "swamp" || !reaches(level, "warning")) return;
    this.shown.say("stderr", `${level}: ${text}\n`);
    if (this.warnings.length < MOST_WARNINGS) this.warnings.push(`${level}: ${text}`);
  }
}

export async function callTool(
  session: Session,
  name: string,
  given: Fields,
  signal: AbortSignal,
): Promise<CallToolResult> {
  const { secrets } = session;
  const redactor = new CallRedactor(secrets);
  const terminal = new Terminal(secrets, { json: true, color: false });
  const log = new WarningLog(terminal);
  const cancellation = new Cancellation(() => {}, signal);
  const around = { terminal, log, redactor, cancellation };
  const answer = (document: unknown, isError: boolean): CallToolResult => {
    const masked = secrets.value(document);
    const texts = [fitting(JSON.stringify(masked), name), secrets.text(log.warnings.join("\n"))].filter(Boolean);
    const content = texts.map((text) => ({ type: "text" as const, text }));
    return { content, structuredContent: isFields(masked) ? masked : undefined, isError };
  };
  try {
    const { lineFor, onlyReads } = findTool(session, name);
    const line = lineFor(given);
    if (!onlyReads) secrets.add(await secretsAskedFor(given, Deno.env.toObject()));
    const { result, failed } = await session.enter(around, () => runBody(session.root, line, around, !onlyReads));
    return answer(result, failed);
  } catch (thrown) {
    return answer(errorDocument(thrown), true);
  } finally {
    cancellation.close();
    terminal.settle();
  }
}

function findTool({ tools, allowRun }: Session, name: string): CommandTool {
  const tool = tools.find(({ listing }) => listing.name === name);
  if (!tool) {
    const hint = `${didYouMean(name, tools.map(({ listing }) => listing.name))}See the list of tools.`;
    throw new SwampError("unknown_command", `Unknown tool "${name}"`, { hint });
  }
  if (tool.onlyReads || allowRun) return tool;
  throw new SwampError("unsupported", `${name} runs or changes something, and this server only reads`, {
    hint: "Ask the user to start it as swamp mcp --allow-run.",
  });
}

async function runBody(
  root: string,
  line: CommandLine,
  { terminal, log, redactor, cancellation }: Surroundings,
  mayPull: boolean,
): Promise<{ result: unknown; failed: boolean }> {
  const { default: body } = await line.path[line.path.length - 1].load!();
  const host = openHost(log, redactor);
  const join = line.path.some((command) => command.withoutDatastore) ? workspaceWithoutDatastore : connectWorkspace;
  const workspace = await join(host, root, mayPull ? resolverFor(host, root) : undefined);
  const call = new Call(line, { host, workspace, catalog: workspace.catalog }, terminal, log, cancellation);
  try {
    let emitted: unknown;
    const result = await body.run(call, (document) => Promise.resolve(void (emitted = document))) ?? emitted;
    return { result, failed: body.failed?.(result as never, call) ?? false };
  } finally {
    await workspace.close();
  }
}

function fitting(text: string, name: string): string {
  if (encodeText(text).length <= LARGEST_RESULT_MIB * 2 ** 20) return text;
  throw new SwampError(
    "unsupported",
    `${name} has ended, but its result is past the limit of ${LARGEST_RESULT_MIB} MiB`,
    {
      hint: "Read a part of it, with no-content, select, limit or tail. A run need not be repeated: see run_history.",
    },
  );
}

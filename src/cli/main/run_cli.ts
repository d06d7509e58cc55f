import { SwampError } from "../../domain/common/errors.ts";
import { isLogLevel, LOG_LEVELS, type LogLevel } from "../../domain/common/log.ts";
import { Redactor } from "../../domain/vaults/redactor.ts";
import { Call } from "../kit/call.ts";
import { Cancellation } from "../kit/cancellation.ts";
import { type Command, findSubcommand, visibleSubcommands, wordsOf } from "../kit/command.ts";
import { ConsoleLog } from "../kit/console_log.ts";
import { type CommandLine, parseArgs } from "../kit/parse_args.ts";
import { reportError } from "../kit/report_error.ts";
import { Terminal } from "../kit/terminal.ts";
import { ROOT } from "../table/root.ts";

/** Runs one command line, and gives the exit code once all output is written. */
export async function runCli(argv: readonly string[]): Promise<number> {
  restoreEnvironment();
  const line = parseArgs(ROOT, argv);
  const { flags } = line;
  const json = flags.has("json");
  const redactor = new Redactor();
  const command = line.path[line.path.length - 1];
  const resultOnly = command.resultOnly || command.flags?.some((flag) => flag.resultOnly && flags.has(flag.name));
  const terminal = new Terminal(redactor, { json, color: !flags.has("no-color"), resultOnly });
  const log = new ConsoleLog(terminal, {
    json,
    raw: flags.has("log") || flags.has("verbose"),
    properties: flags.has("show-properties"),
    eventsAreResults: command.eventsAreResults,
  });
  try {
    return await dispatch(line, terminal, log, redactor);
  } catch (error) {
    log.start(flags.has("quiet") ? "error" : "info");
    await log.flush();
    terminal.settle();
    return reportError(error, terminal, json);
  }
}

async function dispatch(line: CommandLine, terminal: Terminal, log: ConsoleLog, redactor: Redactor): Promise<number> {
  const { flags, problem } = line;
  const asksVersion = line.path.length === 1 && flags.has("version");
  const path = asksVersion ? [ROOT, findSubcommand(ROOT, "version") ?? ROOT] : line.path;
  const command = path[path.length - 1];
  if (problem && (problem.code === "unknown_command" || !flags.has("help"))) throw problem;
  if (flags.has("help") || !command.load) {
    if (!flags.has("help") && flags.has("json")) throw needsSubcommand(path);
    // Deno saves compiled code only once its event loop has turned, which a static import would never have it do.
    const { renderHelp } = await import("../help/help_text.ts");
    terminal.result(renderHelp(path, terminal.view));
    return 0;
  }

  const cancellation = new Cancellation(() => terminal.progress("Stopping; press Ctrl-C again to quit at once"));
  const [{ default: body }, opener] = await Promise.all([command.load(), command.needs && import("./open.ts")]);
  const opened = await opener?.open(path, flags.get("repo-dir")?.[0], { terminal, log, redactor, cancellation }) ?? {};
  log.start(logLevel(flags, opened.workspace?.config.logLevel));

  const call = new Call(line, opened, terminal, log, cancellation);
  const asJson = call.json || (command.jsonWhenPiped && !Deno.stdin.isTerminal());
  let exitCode = 0;
  const emit = async (result: unknown): Promise<void> => {
    const content = asJson ? JSON.stringify(result, null, 2) : await body.render(result as never, terminal.view, call);
    await log.flush();
    terminal.result(typeof content === "string" && content && !content.endsWith("\n") ? `${content}\n` : content);
    if (body.failed?.(result as never, call)) exitCode = 1;
  };
  try {
    const result = await body.run(call, emit);
    if (result !== undefined) await emit(result);
  } finally {
    await opened.workspace?.close();
  }
  await log.flush();
  return exitCode;
}

function needsSubcommand(path: Command[]): SwampError {
  const availableCommands = visibleSubcommands(path[path.length - 1]).map(({ name }) => name);
  return new SwampError("invalid_usage", `${wordsOf(path)} needs a command`, {
    hint: `See ${wordsOf(path)} --help.`,
    details: { availableCommands },
  });
}

function logLevel(flags: CommandLine["flags"], configured: LogLevel | undefined): LogLevel {
  if (flags.has("quiet")) return "error";
  const level = flags.get("log-level")?.[0] ?? (Deno.env.get("SWAMP_LOG_LEVEL")?.toLowerCase() || configured) ?? "info";
  if (isLogLevel(level)) return level === "info" && flags.has("verbose") ? "debug" : level;
  throw new SwampError(
    "invalid_usage",
    `Invalid SWAMP_LOG_LEVEL "${level}": it must be one of ${LOG_LEVELS.join(", ")}`,
  );
}

/** The launcher lists in this variable the others that it set for Deno's start alone, so that no child inherits them. */
function restoreEnvironment(): void {
  const added = Deno.env.get("SWAMP_LAUNCHER_SET");
  if (added === undefined) return;
  if (added.includes("NODE_OPTIONS")) Deno.env.set("NODE_OPTIONS", Deno.env.get("SWAMP_LAUNCHER_NODE_OPTIONS") ?? "");
  for (const name of ["SWAMP_LAUNCHER_SET", ...added.split(" ").filter(Boolean)]) Deno.env.delete(name);
}

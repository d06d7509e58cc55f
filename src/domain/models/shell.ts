import { SwampError } from "../common/errors.ts";
import { tail } from "../common/text.ts";
import type { Processes } from "../processes/processes.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";
import { BOOLEAN, mapOf, POSITIVE_INTEGER, record, TEXT, textWhere } from "../schemas/shapes.ts";
import { MASK } from "../vaults/redactor.ts";
import type { MethodContext, MethodResult } from "./context.ts";
import type { ModelCode } from "./in_process_type.ts";
import { PLACEHOLDERS, withReferences } from "./shell_quoting.ts";

interface ShellArguments {
  /** With a placeholder for each secret, which is among `env`. */
  run: string;
  workingDir?: string;
  env?: Record<string, string>;
  timeout?: number;
  ignoreExitCode?: boolean;
}

function published(schema: JsonSchema): JsonSchema {
  return { $schema: "https://json-schema.org/draft/2020-12/schema", ...schema, additionalProperties: false };
}

const ARGUMENTS = published(record({
  run: { ...textWhere(Boolean, "must not be empty"), minLength: 1, description: "The script, run by sh -c" },
}, {
  workingDir: { ...TEXT, description: "The folder to run in; by default the current one" },
  env: { ...mapOf(TEXT), description: "Variables to add to the environment" },
  timeout: { ...POSITIVE_INTEGER, exclusiveMinimum: 0, description: "Milliseconds until the command is ended" },
  ignoreExitCode: { ...BOOLEAN, description: "Count any exit code as a success" },
}));

const RESULT = published(record({
  exitCode: { type: "integer" },
  executedAt: { ...TEXT, format: "date-time" },
  command: TEXT,
}, { durationMs: { type: "integer" }, stdout: TEXT, stderr: TEXT }));

export const SHELL_TYPE = "command/shell";
const KEPT = { lifetime: "infinite", garbageCollection: 10 };
const STDERR_LINES_IN_ERROR = 10;

/** The built-in type `command/shell`. */
export function shellModel(processes: Pick<Processes, "shell">): ModelCode {
  return {
    type: SHELL_TYPE,
    version: "2026.02.09.1",
    resources: { result: { description: "The command's exit code and output", schema: RESULT, ...KEPT } },
    files: { log: { description: "Both output streams as text", contentType: "text/plain", streaming: true, ...KEPT } },
    methods: {
      execute: {
        description: "Run a shell command and store its output",
        arguments: ARGUMENTS,
        execute: (args: ShellArguments, context) => execute(processes, args, context),
      },
    },
  };
}

async function execute(
  processes: Pick<Processes, "shell">,
  args: ShellArguments,
  context: MethodContext,
): Promise<MethodResult> {
  const started = new Date();
  const lines = { stdout: [] as string[], stderr: [] as string[] };
  const { exitCode, reason } = await processes.shell({
    script: withReferences(args.run, args.env ?? {}),
    cwd: args.workingDir,
    env: args.env,
    timeoutMs: args.timeout,
    signal: context.signal,
    onLine(stream, line) {
      lines[stream].push(line);
      context.onEvent({ type: "output", stream, line });
    },
  });
  context.signal.throwIfAborted();
  if (exitCode !== 0 && !args.ignoreExitCode) {
    const last = tail(lines.stderr, STDERR_LINES_IN_ERROR).map((line) => context.redactor.redact(line).slice(-1000));
    const message = `The command failed with exit code ${exitCode}${reason ? ` (${reason})` : ""}`;
    throw new SwampError("method_execution_failed", last.length ? `${message}:\n${last.join("\n")}` : message);
  }

  const stdout = lines.stdout.join("\n");
  const stderr = lines.stderr.concat(reason ?? []).join("\n");
  const result = await context.writeResource("result", "result", {
    exitCode,
    executedAt: started.toISOString(),
    command: args.run.replace(PLACEHOLDERS, MASK),
    durationMs: Date.now() - started.getTime(),
    stdout,
    stderr,
  });
  const text = [stdout && `[stdout]\n${stdout}`, stderr && `[stderr]\n${stderr}`].filter(Boolean).join("\n");
  return { dataHandles: [result, await context.createFileWriter("log", "log").writeText(text)] };
}

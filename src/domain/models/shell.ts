import { SwampError } from "../common/errors.ts";
import { encodeText, withoutEscapes } from "../common/text.ts";
import type { Processes } from "../processes/processes.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";
import { BOOLEAN, mapOf, POSITIVE_INTEGER, record, TEXT, textWhere } from "../schemas/shapes.ts";
import { MASK, type Redactor } from "../vaults/redactor.ts";
import type { MethodContext, MethodResult } from "./context.ts";
import type { ModelCode } from "./in_process_type.ts";
import { RESULT_LIMIT, ShellOutput } from "./shell_output.ts";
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

/** The system would take `A=B` with the value `c` for `A` with the value `B=c`. */
function unusableName(env: object): string | undefined {
  const name = Object.keys(env).find((name) => !name || name.includes("="));
  return name === undefined ? undefined : `${JSON.stringify(name)} cannot name a variable: it is empty or holds "="`;
}

const ARGUMENTS = published(record({
  run: { ...textWhere(Boolean, "must not be empty"), minLength: 1, description: "The script, run by sh -c" },
}, {
  workingDir: { ...TEXT, description: "The folder to run in; by default the current one" },
  env: { ...mapOf(TEXT), rule: unusableName, description: "Variables to add to the environment" },
  timeout: { ...POSITIVE_INTEGER, exclusiveMinimum: 0, description: "Milliseconds until the command is ended" },
  ignoreExitCode: { ...BOOLEAN, description: "Count any exit code as a success" },
}));

const RESULT = published(record({
  exitCode: { type: "integer" },
  executedAt: { ...TEXT, format: "date-time" },
  command: TEXT,
}, {
  durationMs: { type: "integer" },
  stdout: TEXT,
  stderr: TEXT,
  truncated: { ...BOOLEAN, description: "Only the file log has all of the output" },
}));

export const SHELL_TYPE = "command/shell";
const KEPT = { lifetime: "infinite", garbageCollection: 10 };
const STDERR_LINES_IN_ERROR = 10;

interface ShellPorts {
  processes: Processes;
  redactor: Redactor;
}

/** The built-in type `command/shell`. A driver gives a `shell` that runs elsewhere. */
export function shellModel({ processes, redactor }: ShellPorts, shell?: Processes["shell"]): ModelCode {
  return {
    type: SHELL_TYPE,
    version: "2026.02.09.1",
    resources: { result: { description: "The command's exit code and output", schema: RESULT, ...KEPT } },
    files: { log: { description: "Both output streams as text", contentType: "text/plain", streaming: true, ...KEPT } },
    methods: {
      execute: {
        description: "Run a shell command and store its output",
        arguments: ARGUMENTS,
        execute: (args: ShellArguments, context) => {
          const [stdout, stderr] = (["stdout", "stderr"] as const).map((stream) =>
            new ShellOutput(redactor, processes.spool, (line) => context.onEvent({ type: "output", stream, line }))
          );
          return execute({ shell: shell ?? processes.shell, stdout, stderr }, args, context).finally(() => {
            stdout.close();
            stderr.close();
          });
        },
      },
    },
  };
}

async function execute(
  { shell, stdout, stderr }: Pick<Processes, "shell"> & Record<"stdout" | "stderr", ShellOutput>,
  args: ShellArguments,
  context: MethodContext,
): Promise<MethodResult> {
  const started = new Date();
  const lastErrors: string[] = [];
  const { exitCode, reason } = await shell({
    script: withReferences(args.run, args.env ?? {}),
    cwd: args.workingDir,
    env: args.env,
    timeoutMs: args.timeout,
    signal: context.signal,
    onLine(stream, piece, continues) {
      const line = (stream === "stdout" ? stdout : stderr).add(piece, continues);
      if (stream === "stderr" && !continues && lastErrors.push(line) > STDERR_LINES_IN_ERROR) lastErrors.shift();
    },
  });
  context.signal.throwIfAborted();
  if (exitCode !== 0 && !args.ignoreExitCode) {
    const last = lastErrors.map((line) => context.redactor.redact(withoutEscapes(line)).slice(-1000));
    const message = `The command failed with exit code ${exitCode}${reason ? ` (${reason})` : ""}`;
    throw new SwampError("method_execution_failed", last.length ? `${message}:\n${last.join("\n")}` : message);
  }

  if (reason) stderr.add(reason);
  const texts = { stdout: stdout.text(), stderr: stderr.text() };
  const truncated = stdout.isCut || stderr.isCut || undefined;
  const result = await context.writeResource("result", "result", {
    exitCode,
    executedAt: started.toISOString(),
    command: args.run.replace(PLACEHOLDERS, MASK),
    durationMs: Date.now() - started.getTime(),
    ...texts,
    truncated,
  });
  const outHead = texts.stdout && "[stdout]\n";
  const errHead = texts.stderr && `${outHead && "\n"}[stderr]\n`;
  const log = context.createFileWriter("log", "log");
  if (!truncated) {
    return { dataHandles: [result, await log.writeText(outHead + texts.stdout + errHead + texts.stderr)] };
  }

  context.logger.warn(`result has the first ${RESULT_LIMIT} characters of each stream; the file log has them all`);
  const parts = [[encodeText(outHead)], stdout.whole(), [encodeText(errHead)], stderr.whole()];
  return { dataHandles: [result, await log.writeStream(ReadableStream.from(parts.values().flatMap((part) => part)))] };
}

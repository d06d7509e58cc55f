// What the flags in table/run_flags.ts mean.
import { timeoutMs } from "../../domain/common/duration.ts";
import { deepMerge, type Fields } from "../../domain/common/values.ts";
import { parseBatch, parseEntries, readInputFile, splitEntry } from "../../libswamp/run/parse_inputs.ts";
import type { RunRequest } from "../../libswamp/run/request.ts";
import { readStdin } from "../../wiring/host.ts";
import type { Call } from "../kit/call.ts";

/** The inputs of each run. */
export function inputBatch(call: Call): Fields[] {
  const { host } = call;
  const file = call.text("input-file");
  if (call.has("stdin") && file !== undefined) throw call.usageError("--stdin and --input-file cannot be combined");
  if (call.has("stdin") && Deno.stdin.isTerminal()) throw call.usageError("--stdin needs something piped in");
  const given = deepMerge(
    parseEntries(host, call.list("arg"), "--arg"),
    parseEntries(host, call.list("input"), "--input"),
  );
  const bases = call.has("stdin") ? parseBatch(readStdin()) : [file === undefined ? {} : readInputFile(host, file)];
  return bases.map((base) => deepMerge(base, given));
}

/** Starts the clock of `--timeout`, and the watch for signals. */
export function runOptions(call: Call): Omit<RunRequest, "model" | "method"> {
  const skip = (what: string) => ({
    all: call.has(`skip-${what}s`),
    names: call.list(`skip-${what}`),
    labels: call.list(`skip-${what}-label`),
  });
  const trace = ["traceparent", "tracestate"].filter((name) => call.text(name));
  return {
    lastEvaluated: call.has("last-evaluated"),
    tags: Object.fromEntries(call.list("tag").map((entry) => splitEntry(entry, "--tag"))),
    driver: call.text("driver"),
    traceHeaders: trace.length ? Object.fromEntries(trace.map((name) => [name, call.text(name) ?? ""])) : undefined,
    skipChecks: skip("check"),
    reports: { skip: skip("report"), onlyNames: call.list("report"), onlyLabels: call.list("report-label") },
    instanceId: call.cancellation.instanceId,
    signal: call.cancellation.watch(timeout(call)),
  };
}

export function timeout(call: Call): { ms: number; text: string } | undefined {
  const text = call.text("timeout");
  if (text === undefined) return undefined;
  const ms = timeoutMs(text);
  if (ms) return { ms, text: /\d$/.test(text) ? `${text}s` : text };
  throw call.usageError(
    `Invalid --timeout "${text}": give whole seconds above zero, or a number with s, m, h, d, w, mo or y`,
  );
}

import { encodeText } from "../../domain/common/text.ts";
import type { KindName, Verdict } from "../../domain/extensions/kinds.ts";
import { signal } from "../processes/process_table.ts";
import { pump } from "../processes/shell.ts";
import type { EmbeddedDenoRuntime } from "./runtime.ts";
import { fileUrl, pathOfUrl } from "./urls.ts";

export interface ProbeRequest {
  kind: KindName;
  urls: string[];
  /** Starts each line of the answer, which shares stdout with whatever the modules print. */
  marker: string;
}

export type Finding = Verdict | { thrown: string; stack?: string; hung?: boolean };

const IMPORT_LIMIT_MS = 10_000;
const HUNG = `its import did not finish within ${IMPORT_LIMIT_MS / 1000} s`;

/** Imports bundles in another process and gives a finding for each, in order. */
export async function probeAll(
  runtime: EmbeddedDenoRuntime,
  kind: KindName,
  bundles: string[],
  onFinding: () => void,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  const add = (finding: Finding): void => {
    findings.push(finding);
    onFinding();
  };
  while (findings.length < bundles.length) {
    const ending = await probe(runtime, {
      kind,
      urls: bundles.slice(findings.length).map(fileUrl),
      marker: crypto.randomUUID(),
    }, add);
    // The file after the last answer is the one that ended the process. The rest get a new one.
    if (findings.length < bundles.length) add(ending);
  }
  return findings;
}

async function probe(
  runtime: EmbeddedDenoRuntime,
  request: ProbeRequest,
  add: (finding: Finding) => void,
): Promise<Finding> {
  // The executable has the probe beside its other scripts, with nothing left to resolve.
  const fromSource = import.meta.url.endsWith(".ts");
  const script = new URL(fromSource ? "probe.ts" : "probe.js", import.meta.url).href;
  const config = fromSource
    ? ["--config", pathOfUrl(new URL("../../../deno.json", script).href)]
    : ["--no-config", "--no-lock"];
  const child = new Deno.Command(runtime.path, {
    args: ["run", "--allow-all", "--quiet", "--unstable-lazy-dynamic-imports", ...config, script],
    env: { DENO_NO_UPDATE_CHECK: "1", NO_COLOR: "1" },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();

  let hung = false;
  const timer = setTimeout(() => {
    hung = true;
    signal(child.pid, "SIGKILL");
  }, IMPORT_LIMIT_MS);
  let complaint = "";
  const pumps = [
    pump(child.stdout, (line) => {
      if (!line.startsWith(request.marker)) return;
      timer.refresh();
      add(JSON.parse(line.slice(request.marker.length)));
    }),
    pump(child.stderr, (line) => complaint = line.startsWith("error: ") ? line.slice("error: ".length) : complaint),
  ];
  await ReadableStream.from([encodeText(JSON.stringify(request))]).pipeTo(child.stdin);
  const { code } = await child.status;
  await Promise.all(pumps.map((finish) => finish()));
  clearTimeout(timer);
  if (hung) return { thrown: HUNG, hung };
  if (complaint.includes("never resolved")) {
    return { thrown: "its import never finishes: it awaits a promise that nothing resolves" };
  }
  return { thrown: `its import ended the process with exit code ${code}${complaint && `: ${complaint}`}` };
}

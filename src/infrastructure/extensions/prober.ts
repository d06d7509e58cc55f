import { encodeText } from "../../domain/common/text.ts";
import { mapPooled } from "../../domain/common/timers.ts";
import type { KindName, Verdict } from "../../domain/extensions/kinds.ts";
import type { Contents } from "../../domain/publishing/contents.ts";
import { signal } from "../processes/process_table.ts";
import { pump } from "../processes/shell.ts";
import { CHILD_DENO_ENV, type EmbeddedDenoRuntime, homelessEnv, MOST_IN_PROCESS, V8_FLAGS } from "./runtime.ts";
import { fileUrl, pathOfUrl } from "./urls.ts";

interface Manner {
  /** The loader's verdict, or all that a registry is told. */
  wanted: "verdict" | "contents";
  /** The folder of the bundles, if they are to have no right but to read that. */
  confinedTo?: string;
}

interface Question extends Manner {
  kind: KindName;
  early?: EarlyProbe;
}

export interface ProbeRequest extends Question {
  urls: string[];
  /** Starts each line of the answer, which shares stdout with whatever the modules print. */
  marker: string;
}

export type Finding = Verdict & { contents?: Contents[] } | { thrown: string; stack?: string; hung?: boolean };

const IMPORT_LIMIT_MS = 10_000;
const HUNG = `its import did not finish within ${IMPORT_LIMIT_MS / 1000} s`;
/** After this long, a file that is not the first of its process gets a process of its own and the whole limit. */
const SHARED_LIMIT_MS = 3000;
/** Up to this many suspects get a process each straight away. */
const FEW = 8;

/**
 * Imports bundles in another process and gives a finding for each, in order. They share that process while all is well;
 * a failure that an earlier file may have caused is checked without that file.
 */
export async function probeAll(
  runtime: EmbeddedDenoRuntime,
  kind: KindName,
  bundles: string[],
  onFinding: () => void = () => {},
  how: Omit<Question, "kind"> = { wanted: "verdict" },
): Promise<Finding[]> {
  const question = { kind, ...how };
  const first = await probeInBatches(runtime, question, bundles, onFinding);
  const findings = new Map(bundles.map((bundle, index) => [bundle, first[index].finding]));
  const suspects = bundles.filter((_, index) => first[index].suspect).reverse();
  if (suspects.length > FEW) {
    // Files that fail just the same in the opposite order, and without the healthy ones, fail by themselves.
    const second = await probeInBatches(runtime, question, suspects);
    const same = second.every(({ finding }, index) => reasonOf(finding) === reasonOf(findings.get(suspects[index])));
    if (same) return [...findings.values()];
  }
  await mapPooled(suspects, navigator.hardwareConcurrency, async (bundle) => {
    const [{ finding }] = await probeInTurn(runtime, question, [bundle]);
    findings.set(bundle, finding);
  });
  return [...findings.values()];
}

function reasonOf(finding: Finding = {}): string | undefined {
  return "thrown" in finding ? finding.thrown : "problems" in finding ? finding.problems.join() : undefined;
}

const probeInBatches: typeof probeInTurn = async (runtime, question, bundles, onFinding) => {
  const batches = Object.values(Object.groupBy(bundles, (_, index) => Math.floor(index / MOST_IN_PROCESS)));
  const probeOne = (batch: string[] = []) => probeInTurn(runtime, question, batch, onFinding);
  return (await mapPooled(batches, navigator.hardwareConcurrency, probeOne)).flat();
};

/** A suspect is a file that failed after others had run in its process. */
async function probeInTurn(
  runtime: EmbeddedDenoRuntime,
  question: Question,
  bundles: string[],
  onFinding?: () => void,
): Promise<{ finding: Finding; suspect: boolean }[]> {
  const results: { finding: Finding; suspect: boolean }[] = [];
  while (results.length < bundles.length) {
    const start = results.length;
    const add = (finding: Finding): void => {
      results.push({ finding, suspect: results.length > start && reasonOf(finding) !== undefined });
      onFinding?.();
    };
    const urls = bundles.slice(start).map(fileUrl);
    const ending = await probe(runtime, { ...question, urls, marker: crypto.randomUUID() }, add);
    // Only a process's first file is blamed for its end. A later one becomes the first of the next.
    if (results.length === start) add(ending);
  }
  return results;
}

/** A probe that gets ready while the bundles are built, which takes about as long. It must be disposed of. */
export class EarlyProbe implements AsyncDisposable {
  #child?: Deno.ChildProcess;

  constructor(runtime: EmbeddedDenoRuntime, readonly manner: Manner) {
    this.#child = start(runtime, manner);
  }

  /** Only the first call gets it. */
  take(): Deno.ChildProcess | undefined {
    const child = this.#child;
    this.#child = undefined;
    return child;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const unused = this.take();
    await unused?.stdin.close();
    await unused?.output();
  }
}

function start(runtime: EmbeddedDenoRuntime, { wanted, confinedTo }: Manner): Deno.ChildProcess {
  // The executable has the probe beside its other scripts, with nothing left to resolve.
  const fromSource = import.meta.url.endsWith(".ts");
  const script = new URL(fromSource ? "probe.ts" : "probe.js", import.meta.url).href;
  const config = fromSource
    ? ["--config", pathOfUrl(new URL("../../../deno.json", script).href)]
    : ["--no-config", "--no-lock"];
  const ownFolder = pathOfUrl(new URL(".", script).href);
  const rights = confinedTo
    ? [`--allow-read=${confinedTo},${ownFolder}`, "--ignore-env", "--no-prompt", "--cached-only", "--deny-import"]
    : ["--allow-all"];
  return new Deno.Command(runtime.path, {
    args: ["run", ...rights, "--quiet", "--unstable-lazy-dynamic-imports", V8_FLAGS, ...config, script],
    // A package that is about to fail its audit runs here too.
    env: {
      ...homelessEnv(),
      ...CHILD_DENO_ENV,
      ...wanted === "contents" && { SWAMP_API_KEY: "" },
    },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

async function probe(
  runtime: EmbeddedDenoRuntime,
  { early, ...request }: ProbeRequest,
  add: (finding: Finding) => void,
): Promise<Finding> {
  const child = early?.take() ?? start(runtime, request);
  let hung = false;
  const giveUp = (): void => {
    hung = true;
    signal(child.pid, "SIGKILL");
  };
  let timer = setTimeout(giveUp, IMPORT_LIMIT_MS);
  let complaint = "";
  const pumps = [
    pump(child.stdout, (line) => {
      if (!line.startsWith(request.marker)) return;
      clearTimeout(timer);
      timer = setTimeout(giveUp, SHARED_LIMIT_MS);
      add(JSON.parse(line.slice(request.marker.length)));
    }),
    pump(child.stderr, (line) => complaint = line.startsWith("error: ") ? line.slice("error: ".length) : complaint),
  ];
  await ReadableStream.from([encodeText(JSON.stringify(request))]).pipeTo(child.stdin).catch((error) => {
    // It has ended already, and its complaint says why.
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  });
  const { code } = await child.status;
  await Promise.all(pumps.map((finish) => finish()));
  clearTimeout(timer);
  if (hung) return { thrown: HUNG, hung };
  if (complaint.includes("never resolved")) {
    return { thrown: "its import never finishes: it awaits a promise that nothing resolves" };
  }
  return { thrown: `its import ended the process with exit code ${code}${complaint && `: ${complaint}`}` };
}

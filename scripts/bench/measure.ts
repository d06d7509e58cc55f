import { join } from "pathe";
import { PROJECT } from "../build/run.ts";

export interface Subject {
  program: string;
  args: string[];
  cwd: string;
  env?: Record<string, string>;
  /** Runs before each timed run, and is not timed. */
  before?(): void;
  /** A figure only counts if the command did its work. */
  expect?: string;
  /** The milliseconds that count, if not all of the command's. */
  took?(stdout: string): number;
}

export interface Figure {
  name: string;
  /** In floors. */
  limit: number;
  /** For a limit that is not a multiple. */
  mostMs?: number;
  megabytes?: number;
  subject: Subject;
  rounds?: number;
  /** Runs once, before the rounds. */
  prepare?(): void | Promise<void>;
  /** Stops what `prepare` started, however the rounds end. */
  finish?(): Promise<void>;
  /** What it is a multiple of, if not of the floor. */
  baseline?: Subject;
  /** Measured only when asked for by name. */
  slow?: boolean;
}

/** The built executable. A line given as one string is split at its spaces. */
export function swamp(cwd: string, line: string | string[], expect: string): Subject {
  return { program: join(PROJECT, "dist/swamp"), args: typeof line === "string" ? line.split(" ") : line, cwd, expect };
}

/** A closed port stands for every service, so that no figure depends on one. */
const SERVICES = ["SWAMP_CLUB_URL", "SWAMP_NPM_URL", "SWAMP_NPM_DOWNLOADS_URL", "SWAMP_OSV_URL"];
const ENV = {
  DENO_NO_UPDATE_CHECK: "1",
  NO_COLOR: "1",
  ...Object.fromEntries(SERVICES.map((name) => [name, "http://127.0.0.1:2"])),
};

export function timeOnce({ program, args, cwd, env, before, took, expect = "" }: Subject): number {
  before?.();
  const start = performance.now();
  const { success, stdout, stderr } = new Deno.Command(program, { args, cwd, env: { ...ENV, ...env }, stdin: "null" })
    .outputSync();
  const elapsed = performance.now() - start;
  const [out, err] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (!success || !out.includes(expect)) {
    throw new Error(`${args.join(" ")} did not give "${expect}":\n${out.slice(0, 500)}${err}`);
  }
  return took?.(out) ?? elapsed;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** Median milliseconds of both, run in turn so that they meet the same load. The first rounds only warm the caches. */
export function timeInTurn(floor: Subject, subject: Subject, rounds: number): { floorMs: number; ms: number } {
  const warmUps = rounds === 1 ? 0 : subject.before ? 1 : 3;
  const floorsPerRound = floor.expect ? 1 : Math.ceil(15 / rounds);
  const pairs = Array.from({ length: warmUps + rounds }, () => ({
    floors: Array.from({ length: floorsPerRound }, () => timeOnce(floor)),
    ms: timeOnce(subject),
  })).slice(warmUps);
  return { floorMs: median(pairs.flatMap(({ floors }) => floors)), ms: median(pairs.map(({ ms }) => ms)) };
}

/** Peak resident megabytes, by the system's `time`; `undefined` if that is not installed. */
export function peakMegabytes({ program, args, cwd, env }: Subject): number | undefined {
  const darwin = Deno.build.os === "darwin";
  try {
    const flags = darwin ? ["-l"] : ["-f", "%M maximum resident"];
    const { stderr } = new Deno.Command("/usr/bin/time", {
      args: [...flags, program, ...args],
      cwd,
      env: { ...ENV, ...env },
    })
      .outputSync();
    return Number(/(\d+)\s+maximum resident/.exec(new TextDecoder().decode(stderr))?.[1]) * (darwin ? 1 : 1024) / 1e6;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

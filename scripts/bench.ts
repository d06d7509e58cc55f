// Times the built executable, as multiples of an empty `deno run` (the floor). Words given select figures by name.
import { join } from "pathe";
import { ifPresent } from "../src/infrastructure/files/disk_reader.ts";
import { peakMegabytes, type Subject, timeInTurn } from "./bench/measure.ts";
import { AWS_HELPER, makeRepository, modelSource } from "./bench/repositories.ts";
import { PROJECT } from "./build/run.ts";

interface Figure {
  name: string;
  /** In floors. */
  limit: number;
  megabytes?: number;
  subject: Subject;
  rounds?: number;
}

function figures(scratch: string): Figure[] {
  const [plain, some, aws, many] = [[0], [104], [104, AWS_HELPER], [1040]]
    .map(([count, helper], index) => makeRepository(join(scratch, String(index)), Number(count), helper?.toString()));
  const swamp = (cwd: string, line: string, expect: string): Subject => ({
    program: join(PROJECT, "dist/swamp"),
    args: line.split(" "),
    cwd,
    expect,
  });
  const search = (cwd: string): Subject => swamp(cwd, "model type search --json", "@bench/thing103");
  const run = (cwd: string): Subject => swamp(cwd, "model method run thing sync --json", '"succeeded"');
  const cold = (cwd: string): Subject => ({
    ...search(cwd),
    before: () => ifPresent(() => Deno.removeSync(join(cwd, ".swamp"), { recursive: true })),
  });
  const edit = (): void =>
    Deno.writeTextFileSync(join(some, "extensions/models/thing0.ts"), modelSource(0, crypto.randomUUID()));
  const shell = swamp(plain, "model method run sh execute --input run=true --json", '"succeeded"');
  const afterRun = new Deno.Command(shell.program, { args: shell.args, cwd: plain }).outputSync();
  if (!afterRun.success) throw new Error(new TextDecoder().decode(afterRun.stderr));
  return [
    { name: "--help", limit: 1.6, subject: swamp(plain, "--help", "Usage") },
    { name: "version", limit: 1.6, subject: swamp(plain, "version", "swamp") },
    { name: "shell method run", limit: 3.5, megabytes: 90, subject: shell },
    { name: "data get", limit: 3, subject: swamp(plain, "data get sh result --json", "exitCode") },
    { name: "104 files: cold type search", limit: 50, subject: cold(some), rounds: 3 },
    { name: "104 files: cold type search, AWS SDK", limit: 120, subject: cold(aws), rounds: 3 },
    { name: "104 files: warm type search", limit: 3, subject: search(some) },
    { name: "104 files: warm run", limit: 3.5, subject: run(some) },
    { name: "104 files: run after an edit", limit: 15, subject: { ...run(some), before: edit }, rounds: 7 },
    { name: "1,040 files: cold type search", limit: 500, subject: cold(many), rounds: 3 },
    { name: "1,040 files: warm run", limit: 5, subject: run(many) },
  ];
}

const scratch = await Deno.makeTempDir({ prefix: "swamp-bench-" });
try {
  await Deno.writeTextFile(join(scratch, "empty.js"), "");
  const floor = { program: Deno.execPath(), args: ["run", "empty.js"], cwd: scratch };
  console.log(`${"".padEnd(38)}× floor  limit       ms  floor ms`);
  for (const { name, limit, megabytes, subject, rounds = 21 } of figures(scratch)) {
    if (Deno.args.length && !Deno.args.some((word) => name.includes(word))) continue;
    const { ms, floorMs } = timeInTurn(floor, subject, rounds);
    const peak = megabytes && peakMegabytes(subject);
    const memory = !megabytes
      ? ""
      : peak
      ? `  ${peak.toFixed(0)} MB of ${megabytes}`
      : "  (memory needs /usr/bin/time)";
    const over = ms / floorMs > limit || (peak ?? 0) > (megabytes ?? Infinity);
    const cells = [
      (ms / floorMs).toFixed(2).padStart(7),
      String(limit).padStart(7),
      ms.toFixed(0).padStart(9),
      floorMs.toFixed(0).padStart(10),
    ];
    console.log(name.padEnd(38) + cells.join("") + memory + (over ? "  OVER" : ""));
    if (over) Deno.exitCode = 1;
  }
} finally {
  await Deno.remove(scratch, { recursive: true });
}

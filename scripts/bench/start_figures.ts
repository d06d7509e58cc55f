import { join } from "pathe";
import { ifPresent } from "../../src/infrastructure/files/disk_reader.ts";
import { PROJECT } from "../build/run.ts";
import { type Figure, type Subject, swamp, timeOnce } from "./measure.ts";
import { AWS_HELPER, makeRepository, modelSource } from "./repositories.ts";

export const SHELL_RUN = "model method run sh execute --input run=true --json";

/** What a command costs in a small repository, and among many extensions. */
export function startFigures(scratch: string): Figure[] {
  const plain = makeRepository(join(scratch, "plain"), 0);
  const some = makeRepository(join(scratch, "some"), 104);
  const aws = makeRepository(join(scratch, "aws"), 104, AWS_HELPER);
  const many = makeRepository(join(scratch, "many"), 1040);
  const search = (cwd: string): Subject => swamp(cwd, "model type search --json", "@bench/thing103");
  const run = (cwd: string): Subject => swamp(cwd, "model method run thing sync --json", '"succeeded"');
  const cold = (cwd: string): Subject => ({
    ...search(cwd),
    before: () => ifPresent(() => Deno.removeSync(join(cwd, ".swamp"), { recursive: true })),
  });
  const edit = (): void =>
    Deno.writeTextFileSync(join(some, "extensions/models/thing0.ts"), modelSource(0, crypto.randomUUID()));
  const shell = swamp(plain, SHELL_RUN, '"succeeded"');
  const get = swamp(plain, "data get sh result --json", "exitCode");
  const version = swamp(plain, "version", "swamp");
  const throughNpm = { ...version, program: `${PROJECT}/scripts/npm/swamp.sh` };
  return [
    { name: "--help", limit: 1.6, subject: swamp(plain, "--help", "Usage") },
    { name: "version", limit: 1.6, subject: version },
    { name: "version, as npm installs it", limit: 1.2, subject: throughNpm, baseline: version },
    { name: "shell method run", limit: 3.5, megabytes: 90, subject: shell },
    { name: "data get", limit: 3, subject: get, prepare: () => void timeOnce(shell) },
    { name: "104 files: cold type search", limit: 50, subject: cold(some), rounds: 3 },
    { name: "104 files: cold type search, AWS SDK", limit: 120, subject: cold(aws), rounds: 3 },
    { name: "104 files: warm type search", limit: 3, subject: search(some) },
    { name: "104 files: warm run", limit: 3.5, subject: run(some) },
    { name: "104 files: run after an edit", limit: 15, subject: { ...run(some), before: edit }, rounds: 7 },
    { name: "1,040 files: cold type search", limit: 500, subject: cold(many), rounds: 3 },
    {
      name: "1,040 files: cold (× 104 files)",
      limit: 10,
      subject: cold(many),
      baseline: cold(some),
      rounds: 3,
    },
    { name: "1,040 files: warm run", limit: 5, subject: run(many) },
  ];
}

import { join } from "pathe";
import { type Figure, swamp } from "./measure.ts";
import { makeRepository } from "./repositories.ts";

export function driverFigures(scratch: string): Figure[] {
  const cwd = makeRepository(join(scratch, "sandbox"), 1);
  Deno.writeTextFileSync(join(cwd, ".swamp.yaml"), "defaultDriver: sandbox\n");
  return [{
    name: "method run, sandbox",
    limit: 6,
    subject: swamp(cwd, "model method run thing sync --json", "succeeded"),
  }];
}

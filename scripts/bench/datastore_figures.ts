import { join } from "pathe";
import { type Figure, swamp, timeOnce } from "./measure.ts";
import { makeRepository } from "./repositories.ts";
import { SHELL_RUN } from "./start_figures.ts";

/** A run whose data lies outside the repository. */
export function datastoreFigures(scratch: string): Figure[] {
  const cwd = makeRepository(join(scratch, "datastore"), 0);
  const setup = swamp(cwd, "datastore setup filesystem --path ../datastore-folder", "datastore-folder");
  const subject = swamp(cwd, SHELL_RUN, "datastore-folder");
  return [{
    name: "shell method run, datastore in another folder",
    limit: 3.5,
    subject,
    prepare: () => void timeOnce(setup),
  }];
}

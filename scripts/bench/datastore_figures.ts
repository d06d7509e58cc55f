import { join } from "pathe";
import { HAS_POSTGRES, type Postgres, startPostgres } from "../../integration/support/postgres.ts";
import { type Figure, swamp, timeOnce } from "./measure.ts";
import { makeDataRepository, makeRepository } from "./repositories.ts";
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
  }, ...HAS_POSTGRES ? [onPostgres(scratch)] : []];
}

function onPostgres(scratch: string): Figure {
  const cwd = makeDataRepository(join(scratch, "postgres"));
  const env = { SWAMP_HOME: join(scratch, "postgres-home"), DATABASE_URL: "" };
  let server: Postgres | undefined;
  return {
    name: "10,000 items on postgres: run another model",
    limit: 7,
    subject: { ...swamp(cwd, SHELL_RUN, '"succeeded"'), env },
    async prepare() {
      server = await startPostgres();
      env.DATABASE_URL = server.url;
      timeOnce({ ...swamp(cwd, "datastore setup postgres --url $DATABASE_URL", "is now postgres"), env });
      timeOnce({ ...swamp(cwd, "model method run filler fill --input count=10000 --json", "item-9999"), env });
    },
    finish: async () => await server?.[Symbol.asyncDispose](),
  };
}

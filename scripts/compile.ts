// Writes dist/swamp, for this machine.
import { writeExecutables } from "./build/executable.ts";
import { PROJECT } from "./build/run.ts";

const path = `${PROJECT}/dist/swamp`;
await writeExecutables([{ path }], `${PROJECT}/dist`);
console.error(`Wrote dist/swamp (${(Deno.statSync(path).size / 1e6).toFixed(1)} MB)`);

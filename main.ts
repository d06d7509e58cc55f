import { runCli } from "./src/cli/main/run_cli.ts";
import "./src/wiring/launcher.ts";
// Otherwise it is bundled with all that a run needs, which `swamp version` would then load.
import "./src/wiring/version.ts";

// Taken first, because extension code gets a Deno.exit that only throws.
const { exit } = Deno;
exit(await runCli(Deno.args));

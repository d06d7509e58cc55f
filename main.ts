import { runCli } from "./src/cli/main/run_cli.ts";
import "./src/wiring/launcher.ts";

// Taken first, because extension code gets a Deno.exit that only throws.
const { exit } = Deno;
exit(await runCli(Deno.args));

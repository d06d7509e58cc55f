// The entry for `audit record --from-hook`, which the launcher starts in place of main.ts. It is bundled into one
// small file, without the other commands.
import { recordQuietly } from "../audit/record.ts";
import { parseArgs } from "../kit/parse_args.ts";
import { RECORD_COMMAND } from "../table/audit_record.ts";

const { flags } = parseArgs({ name: "audit", summary: "", subcommands: [RECORD_COMMAND] }, Deno.args.slice(1));
recordQuietly((name) => flags.get(name)?.[0]);
Deno.exit(0);

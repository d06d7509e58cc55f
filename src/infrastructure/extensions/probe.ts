// A program of its own. It imports bundles that nobody has seen yet and says what each exports, so that one that hangs,
// exits or tampers with the process takes only this process with it. prober.ts is the other end.
import { messageOf } from "../../domain/common/errors.ts";
import { encodeText } from "../../domain/common/text.ts";
import { judge, KINDS } from "../../domain/extensions/kinds.ts";
import { readContents } from "../../domain/publishing/contents.ts";
import { writeAll } from "../files/file_steps.ts";
import type { Finding, ProbeRequest } from "./prober.ts";
import { provideZod } from "./shared_zod.ts";

const out = { writeSync: Deno.stdout.writeSync.bind(Deno.stdout) };
const exit = Deno.exit;
// What a module left running fails in the commands that use it. Here it would be blamed on the next file.
for (const type of ["error", "unhandledrejection"]) addEventListener(type, (event) => event.preventDefault());
await provideZod();
// Read last, since this process may be started while the bundles are still being built.
const request = await new Response(Deno.stdin.readable).text();
const { kind, wanted, urls, marker }: ProbeRequest = request ? JSON.parse(request) : exit(0);

for (const url of urls) {
  let finding: Finding;
  try {
    const module = await import(url);
    finding = wanted === "contents" ? { contents: readContents(KINDS[kind], module) } : judge(KINDS[kind], module);
  } catch (error) {
    finding = { thrown: messageOf(error), stack: error instanceof Error ? error.stack : undefined };
  }
  writeAll(out, encodeText(`\n${marker}${JSON.stringify(finding)}\n`));
}
exit(0);

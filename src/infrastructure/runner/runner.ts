// A program of its own: `runner.js` in a job's folder. It runs the job, and prints what the method wrote.
import { reaches } from "../../domain/common/log.ts";
import { encodeText, listed } from "../../domain/common/text.ts";
import { own } from "../../domain/common/values.ts";
import type { JobRequest, ModelState } from "../../domain/drivers/job.ts";
import type { ModelCode } from "../../domain/models/in_process_type.ts";
import { onTermination, runMethod, type Surroundings } from "./context.ts";
import { explainShutStores } from "./missing.ts";
import { type DataIndex, printerTo, reasonOf } from "./protocol.ts";

const UNKNOWN_METHOD = 1;
const THROWN = 2;
const { exit } = Deno;
const folder = String(import.meta.dirname);
const [stdout, stderr] = [Deno.stdout, Deno.stderr].map(printerTo);
const request: JobRequest = JSON.parse(Deno.readTextFileSync(`${folder}/request.json`));
const { driver, items, secrets }: DataIndex = JSON.parse(Deno.readTextFileSync(`${folder}/data/index.json`));

const byName = new Map(items.map((item, index) => [item.name, { ...item, path: `${folder}/data/${index}` }]));
const state: ModelState = {
  async item(name) {
    const item = byName.get(name);
    return item && { version: item.version, content: item.shipped ? await Deno.readFile(item.path) : undefined };
  },
  secret(reference) {
    const secret = own(secrets, reference) ?? { error: `The ${driver} driver did not ship ${reference}` };
    return "value" in secret ? Promise.resolve(secret.value) : Promise.reject(new Error(secret.error));
  },
};
const around: Surroundings = {
  driver,
  repoDir: folder,
  filesDir: `${folder}/files`,
  signal: onTermination(),
  say: (level, text) => void (reaches(level, "info") && stderr(encodeText(`${text}\n`))),
};

function fail(code: number, message: string): never {
  around.say("error", message);
  return exit(code);
}

console.log = console.info = console.debug = console.error;
if (driver === "sandbox") explainShutStores();
try {
  const { model }: { model: ModelCode } = await import(new URL("bundle.js", import.meta.url).href);
  const method = own(model.methods, request.methodName) ??
    fail(
      UNKNOWN_METHOD,
      `${model.type} has no method "${request.methodName}", but ${listed(Object.keys(model.methods))}`,
    );
  const execute = (args: unknown, context: unknown): unknown => method.execute(args as never, context as never);
  stdout(encodeText(`\n${JSON.stringify(await runMethod(model, execute, request, state, around))}\n`));
} catch (error) {
  fail(THROWN, reasonOf(error));
}
exit(0);

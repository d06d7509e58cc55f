// A program of its own, run without permissions. It holds one type's code and answers the host's calls to it.
import "../extensions/global_zod.ts";
import { LineSplitter } from "../../domain/common/lines.ts";
import { type Fields, isPlain, lossesIn, mapValues, memoize, own } from "../../domain/common/values.ts";
import type { Say } from "../../domain/drivers/drivers.ts";
import type { JobRequest, ModelState } from "../../domain/drivers/job.ts";
import { SANDBOX } from "../../domain/drivers/selection.ts";
import { loadCel, loadedCel } from "../../domain/expressions/load_cel.ts";
import { additionOf, inlineReports, judge, KINDS, validExport } from "../../domain/extensions/kinds.ts";
import { type Collision, inProcessType, type ModelCode } from "../../domain/models/in_process_type.ts";
import type { SchemaName } from "../../domain/models/model_type.ts";
import { type TypeLike, typeOf } from "../../domain/models/type_name.ts";
import { commonContext, onTermination, runMethod, type Surroundings } from "./context.ts";
import { explainShutStores, namingMissing } from "./missing.ts";
import { encodeMessage, MARK, type Message, type Part, printerTo, reasonOf } from "./protocol.ts";

/** Every call names the type's files, so that any process can answer it. */
interface Call {
  parts: Part[];
  filesDir: string;
}

/** The plain members of a check's or a report's context. */
type Given = Call & { name: string; context: Fields & { globalArgs?: Fields } };

const { exit } = Deno;
const print = printerTo(Deno.stdout);
const send = (message: Message): void => print(encodeMessage(message));
const say: Say = (level, text) => send({ op: "log", value: { level, text } });
const signal = onTermination();
const repoDir = Deno.cwd();
const around = ({ filesDir }: Call): Surroundings => ({ driver: SANDBOX, repoDir, filesDir, signal, say });

const asked: PromiseWithResolvers<unknown>[] = [];
function ask<T>(op: string, ...value: unknown[]): Promise<T> {
  const answer = Promise.withResolvers<unknown>();
  send({ id: asked.push(answer) - 1, op, value });
  return answer.promise as Promise<T>;
}

async function load({ url, summary, usesCel }: Part): Promise<unknown> {
  if (usesCel) await loadCel();
  return validExport(KINDS.model, await import(url), summary);
}

const assembled = memoize(async (key: string) => {
  const parts: Part[] = JSON.parse(key);
  const failures: Record<string, string> = {};
  const collisions: Collision[] = [];
  // A built-in type's own code stays with the host.
  let model: ModelCode = { type: parts[0].summary.key, version: "", methods: {} };
  const additions = [];
  for (const part of parts) {
    try {
      const code = await load(part);
      if (part.summary.export === "model") model = code as ModelCode;
      else additions.push({ code: additionOf(code), origin: { path: part.path, root: "" } });
    } catch (error) {
      failures[part.path] = reasonOf(error);
    }
  }
  const type = inProcessType({ code: model }, additions, (collision) => collisions.push(collision));
  return { model, type, failures, collisions };
});
const assemble = ({ parts }: Call) => assembled(JSON.stringify(parts));

/** What the schemas last gave. A transform may make what JSON cannot carry to the host and back, such as a date. */
const parsed = new Map<string, unknown>();
function restored<T>(schema: SchemaName, given: T): T {
  const kept = parsed.get(JSON.stringify(schema));
  const text = (value: unknown): string => encodeMessage({ value }).toBase64();
  if (text(kept) === text(given)) return kept as T;
  if (!isPlain(given) || !isPlain(kept)) return given;
  return mapValues(given, (value, key) => text(own(kept, key)) === text(value) ? kept[key] : value) as T;
}

const state: ModelState = {
  async item(name, bare) {
    const item = await ask<{ version: number; content?: string } | undefined>("item", name, bare);
    return item && { ...item, content: item.content === undefined ? undefined : Uint8Array.fromBase64(item.content) };
  },
  secret: (reference) => ask("secret", reference),
};

function contextOf(call: Given): Fields {
  const read = <T>(op: string, revive: (value: never) => T) => async (type: TypeLike, ...rest: unknown[]) => {
    const value = await ask(op, typeOf(type), ...rest);
    return value === null ? null : revive(value as never);
  };
  const dated = (data: Fields): Fields => ({ ...data, createdAt: new Date(String(data.createdAt)) });
  return {
    ...call.context,
    ...commonContext(String(call.context.modelType ?? ""), around(call)),
    createCelEnvironment,
    dataRepository: {
      getContent: read("getContent", (text: string) => Uint8Array.fromBase64(text)),
      findByName: read("findByName", dated),
      findAllForModel: read("findAllForModel", (all: Fields[]) => all.map(dated)),
      listVersions: read("listVersions", (all: number[]) => all),
    },
  };
}

function createCelEnvironment(): unknown {
  return loadedCel().createEnvironment();
}

const OPERATIONS: Record<string, (call: never) => Promise<unknown>> = {
  async probe({ url }: { url: string }) {
    return judge(KINDS.model, await import(url));
  },
  async describe(call: Call) {
    const { type: { description }, failures, collisions } = await assemble(call);
    return { description, failures, collisions };
  },
  async validate(call: Call & { schema: SchemaName; value: unknown; partial: boolean }) {
    const { schema, value, partial } = call;
    const result = await (await assemble(call)).type.validate(schema, value, partial);
    if (!result.ok) return result;
    if (typeof schema === "object" && "resource" in schema) return { ok: true };
    parsed.set(JSON.stringify(schema), result.value);
    return { ...result, losses: lossesIn(result.value) };
  },
  async upgrade(call: Call & { from?: string; globals: Fields }) {
    return await (await assemble(call)).type.upgrade(call.from, call.globals);
  },
  async check(call: Given) {
    const context = { ...contextOf(call), globalArgs: restored("globals", call.context.globalArgs) };
    const { type } = await assemble(call);
    const result = await namingMissing(SANDBOX, context, (watched) => type.check(call.name, watched as never));
    return isPlain(result) ? { pass: result.pass, errors: [result.errors ?? []].flat().map(reasonOf) } : undefined;
  },
  async report(call: Given & { masked: Record<string, Fields> }) {
    const redactSensitiveArgs = (args: Fields, which: string): Fields =>
      mapValues(args, (value, key) => own(call.masked[which], key) ?? value);
    const report = inlineReports(await load(call.parts[0]) as ModelCode).find(({ name }) => name === call.name);
    const context = { ...contextOf(call), redactSensitiveArgs };
    return await namingMissing(SANDBOX, context, (watched) => report?.execute(watched as never));
  },
  async execute(call: Call & { request: JobRequest }) {
    const { model, type } = await assemble(call);
    const { methodName: method, methodArgs, globalArgs } = call.request;
    const request = {
      ...call.request,
      methodArgs: restored({ method }, methodArgs),
      globalArgs: restored("globals", globalArgs),
    };
    const execute = (args: unknown, context: Fields): unknown =>
      type.execute(method, args, Object.assign(context, { createCelEnvironment }) as never);
    return await runMethod(model, execute, request, state, around(call));
  },
};

function endOn(thrown: unknown): void {
  console.error(`Uncaught in extension code: ${reasonOf(thrown)}`);
  exit(1);
}

async function receive({ id = -1, op, value, error }: Message): Promise<void> {
  if (op === undefined) return error ? asked[id].reject(new Error(error.message)) : asked[id].resolve(value);
  try {
    send({ id, value: await OPERATIONS[op](value as never) });
  } catch (thrown) {
    send({ id, error: { message: reasonOf(thrown), stack: thrown instanceof Error ? thrown.stack : undefined } });
  }
}

// As in the host, so that a run fails with its cause rather than with an exit code.
Object.defineProperty(Deno, "exit", {
  value: (code = 0): never => {
    throw new Error(`The extension tried to end the process, with exit code ${code}`);
  },
});
addEventListener("error", (event) => endOn(event.error));
addEventListener("unhandledrejection", (event) => endOn(event.reason));
explainShutStores();

const lines = new LineSplitter((line) => void (line.startsWith(MARK) && receive(JSON.parse(line.slice(MARK.length)))));
const buffer = new Uint8Array(64 * 1024);
for (let size; (size = await Deno.stdin.read(buffer)) !== null;) lines.push(buffer.subarray(0, size));
// The host is gone.
exit(0);

// A model type and a report as the host sees them, when their code is in a sandbox.
import {
  canonicalJson,
  type Fields,
  filterEntries,
  type Loss,
  mapStrings,
  mapValues,
  valueAt,
} from "../../domain/common/values.ts";
import { addedExpression, believed } from "../../domain/drivers/answers.ts";
import { explainDenials } from "../../domain/drivers/denials.ts";
import type { Say } from "../../domain/drivers/drivers.ts";
import type { Assembly } from "../../domain/extensions/confinement.ts";
import { type IndexedFile, originOf } from "../../domain/extensions/loader.ts";
import type { BaseContext } from "../../domain/models/context.ts";
import { type Collision, inProcessType, type ModelCode } from "../../domain/models/in_process_type.ts";
import type { CodeOrigin, ModelType, SchemaName, TypeDescription } from "../../domain/models/model_type.ts";
import { normalizeType, type TypeName } from "../../domain/models/type_name.ts";
import type { Report, ReportContent, ReportInfo } from "../../domain/reports/report.ts";
import type { Parsed } from "../../domain/schemas/schema.ts";
import { failed } from "./child.ts";
import type { Services } from "./conversation.ts";

/** Calls the process that holds a type's files. With an origin, that extension's own files are put within its reach. */
export type Ask = (op: string, value: object, services?: Services, origin?: CodeOrigin) => Promise<unknown>;

export interface Described {
  description: TypeDescription;
  failures: Record<string, string>;
  collisions: Collision[];
}

/** The type's name and the origins are the host's word, whatever the sandbox says. */
export function sandboxedType(
  files: IndexedFile[],
  { description: said, collisions }: Described,
  ask: Ask,
  on: Assembly,
): ModelType {
  const type = files[0].summary?.key ?? "";
  const placed = <T extends { origin?: CodeOrigin }>(member: T): T => ({
    ...member,
    origin: originOf(files.find(({ path }) => path === member.origin?.path) ?? files[0]),
  });
  collisions.map(placed).forEach(on.onCollision);
  const description: TypeDescription = {
    ...said,
    type,
    raw: normalizeType(said.raw) === type ? said.raw : type,
    methods: mapValues(said.methods, (method, name) => placed({ ...method, name })),
    checks: said.checks.map(placed),
  };
  const refusal = (expression: string): string => `sandboxed code may not add the expression ${expression}`;
  // Runs share the type, so a loss is known by the schema, the place and what arrived there.
  const lost = new Map<string, Loss>();
  const keyOf = (schema: SchemaName, value: unknown, { path }: Loss): string =>
    canonicalJson([schema, path, valueAt(value, path)]);
  return {
    description,
    losses: (schema, value) => [...lost].flatMap(([key, loss]) => key === keyOf(schema, value, loss) ? loss : []),
    async validate(schema, value, partial): Promise<Parsed> {
      const parsed = believed<Parsed & { losses?: Loss[] }>(
        "validate",
        await ask("validate", { schema, value, partial }),
      );
      if (!parsed.ok) {
        const problems = parsed.problems?.length ? parsed.problems : [{ path: [], message: "is refused" }];
        return {
          ok: false,
          problems: problems.map(({ path, message }) => ({ path, message: explainDenials(message) })),
        };
      }
      for (const loss of parsed.losses ?? []) lost.set(keyOf(schema, parsed.value, loss), loss);
      const added = schema === "globals" && addedExpression(value, parsed.value);
      return added ? { ok: false, problems: [{ path: [], message: refusal(added) }] } : parsed;
    },
    async upgrade(from, globals) {
      const hint = "The definition is unchanged; mend that step.";
      const answer = await ask("upgrade", { from, globals }).catch((error) => {
        throw "code" in error ? error : failed(error.message, hint);
      });
      const added = addedExpression(globals, believed("upgrade", answer));
      if (added) throw failed(`The upgrade of ${type} failed: ${refusal(added)}`, hint);
      return answer as Fields;
    },
    async check(name, context) {
      const origin = description.checks.find((check) => check.name === name)?.origin;
      const given = { ...plainMembers(context), globalArgs: withoutGetters(context.globalArgs) };
      const services = servicesOf(context, [[context.modelId, context.definition.name]]);
      return mapStrings(await ask("check", { name, context: given }, services, origin), explainDenials);
    },
    execute: (name) => Promise.reject(new Error(`The method ${name} is in a sandbox, where only a driver can run it`)),
  };
}

/** A built-in type, which stays in this process, with what sandboxed files add to it. */
export function withBuiltIn(code: ModelCode, added: ModelType | undefined, { onCollision }: Assembly): ModelType {
  const base = inProcessType({ code });
  if (!added) return base;
  const [ours, theirs] = [base.description, added.description];
  const joined = <T extends object>(what: Collision["what"], own: Record<string, T>, more: Record<string, T>) => ({
    ...own,
    ...filterEntries(more, (name, member) => {
      if (Object.hasOwn(own, name)) onCollision({ what, name, origin: (member as { origin?: CodeOrigin }).origin });
      return !Object.hasOwn(own, name);
    }),
  });
  const methods = joined("method", ours.methods, theirs.methods);
  const resources = joined("resource", ours.resources, theirs.resources);
  const isOurs = (name: string): boolean => ours.checks.some((check) => check.name === name);
  return {
    description: {
      ...ours,
      methods,
      resources,
      checks: [...ours.checks, ...theirs.checks.filter(({ name }) => !isOurs(name))],
    },
    validate(schema, value, partial) {
      const isOwn = schema === "globals" ||
        ("method" in schema
          ? Object.hasOwn(ours.methods, schema.method)
          : Object.hasOwn(ours.resources, schema.resource));
      return (isOwn ? base : added).validate(schema, value, partial);
    },
    losses: added.losses,
    upgrade: base.upgrade,
    check: (name, context) => (isOurs(name) ? base : added).check(name, context),
    execute: (name, args, context) => (methods[name].origin ? added : base).execute(name, args, context),
  };
}

export function sandboxedReport(file: IndexedFile, { name, description, scope, labels }: ReportInfo, ask: Ask): Report {
  const origin = originOf(file);
  const execute: Report["execute"] = async (context) => {
    const models = context.scope === "workflow"
      ? context.stepExecutions.map(({ modelId, modelName }) => [modelId, modelName])
      : [[context.modelId, context.definition.name]];
    const masks = (args: Fields, which: "global" | "method"): Fields =>
      filterEntries(context.redactSensitiveArgs(args, which), (key, value) => value !== args[key]);
    const masked = context.scope === "workflow"
      ? {}
      : { global: masks(context.globalArgs, "global"), method: masks(context.methodArgs, "method") };
    const call = { name, context: plainMembers(context), masked };
    return await ask("report", call, servicesOf(context, models), origin) as ReportContent;
  };
  return { name, description, scope, labels, origin, execute };
}

const LIVE = [
  "logger",
  "signal",
  "dataRepository",
  "definitionRepository",
  "vaultService",
  "dataQueryService",
  "redactor",
];

function plainMembers(context: BaseContext & { modelType?: TypeName }): Fields {
  return { ...filterEntries({ ...context }, (key) => !LIVE.includes(key)), modelType: context.modelType?.raw };
}

/** A getter stands for an argument that is unresolved, and would throw. */
function withoutGetters(args: Fields): Fields {
  return mapValues(Object.getOwnPropertyDescriptors(args), ({ value }) => value);
}

/** The data of the models that the call is about, each given by its id and its name. */
function servicesOf({ logger, dataRepository: data }: BaseContext, models: string[][]): Services {
  const say: Say = (level, text) => logger[level]("{text}", { text });
  const own =
    (read: (type: string, id: string, name: string, version?: number) => Promise<unknown>) =>
    (type: unknown, model: unknown, name: unknown, version: unknown): Promise<unknown> => {
      const id = models.find((names) => names.includes(model as string))?.[0];
      if (!id) throw new Error(`Under the sandbox driver, code reads only its own model's data, not that of ${model}`);
      return read(
        normalizeType(String(type)),
        id,
        String(name),
        Number.isInteger(version) ? version as number : undefined,
      );
    };
  const answers = {
    getContent: own(async (...args) => (await data.getContent(...args))?.toBase64() ?? null),
    findByName: own(data.findByName),
    findAllForModel: own(data.findAllForModel),
    listVersions: own(data.listVersions),
  };
  return { say, answers };
}

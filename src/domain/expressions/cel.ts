// The only module that loads the CEL library. Reach it through load_cel.ts, so that runs without expressions do not.
import { type ASTNode, Environment, Optional } from "@marcbachmann/cel-js";
import { messageOf } from "../common/errors.ts";
import { type Fields, isFields, isPlain, jsonOrUndefined, mapValues, memoize, once } from "../common/values.ts";
import { mayRepeat, Meter } from "./meter.ts";
import { type Demand, demandsOf, inspectedFields, type Reference, referencesOf } from "./references.ts";

/** A parsed expression. */
export interface Expression {
  readonly references: Reference[];
  /** The names of the fields that it computes on, rather than passes on. */
  readonly inspected: string[];
  readonly demands: Demand[];
  /** Rejects if the expression fails. The result is plain JSON. */
  evaluate(variables: Fields): Promise<unknown>;
  /** For variables that hold no functions. Gives `null` if the expression fails. @throws TooCostly */
  tryEvaluate(variables: Fields): unknown;
}

/** A variable whose members are functions, such as `data`. */
export class Functions {
  readonly #members: Record<string, (...args: never[]) => unknown>;

  constructor(members: Record<string, (...args: never[]) => unknown>) {
    this.#members = members;
  }

  call(name: string, args: unknown[]): unknown {
    if (!Object.hasOwn(this.#members, name)) throw new Error(`No such function: ${name}`);
    return this.#members[name](...args.map(toPlain) as never[]);
  }

  /** The same functions, with each result passed through `change`. */
  through(change: (result: unknown) => unknown): Functions {
    return new Functions(mapValues(this.#members, (member) => async (...args) => change(await member(...args))));
  }
}

/** The functions of all namespaces, with how many arguments each may take. */
const ARITIES: Record<string, number[]> = {
  latest: [2, 3],
  version: [3, 4],
  listVersions: [2, 3],
  findBySpec: [2],
  findByTag: [2],
  query: [1, 2],
  contents: [2],
  method: [2, 3],
  get: [2],
  connected: [0],
};

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
};

/** A new environment with none of our variables or functions. */
export function createEnvironment(): Environment {
  const environment = new Environment({
    unlistedVariablesAreDyn: true,
    enableOptionalTypes: true,
    homogeneousAggregateLiterals: false,
  });
  // Every number from YAML or JSON is a double, and every literal without a point is an int.
  for (const [operator, apply] of Object.entries(ARITHMETIC)) {
    const mixed = (a: unknown, b: unknown): number => apply(Number(a), Number(b));
    environment.registerOperator(`int ${operator} double: double`, mixed);
    environment.registerOperator(`double ${operator} int: double`, mixed);
  }
  return environment;
}

const ourEnvironment = once(() => {
  const environment = createEnvironment().registerType("Functions", Functions);
  // The library's `json` reads only what `bytes()` gives, and neither a literal nor a sum.
  environment.registerFunction(
    "bytes._json(): dyn",
    (bytes: Uint8Array) => {
      const value = jsonOrUndefined(new TextDecoder().decode(bytes));
      // The runtime's own message would quote the start of what may be a secret.
      if (value === undefined) throw new Error("json() was given text that is not JSON");
      return toCel(value);
    },
  );
  for (const [name, arities] of Object.entries(ARITIES)) {
    for (const arity of arities) {
      const signature = `Functions.${name}(${Array(arity).fill("dyn").join(", ")}): dyn`;
      environment.registerFunction(
        signature,
        async (self: Functions, ...args: unknown[]) => toCel(await self.call(name, args)),
      );
    }
  }
  return environment;
});

/** The parsed expression, or the reason why it does not parse. */
export const parseExpression: (source: string) => Expression | Error = memoize((source) => {
  try {
    const standard = toStandardCel(source);
    const compiled = compile(standard);
    const references = referencesOf(compiled.ast as ASTNode);
    const read = [...new Set(references.map(({ path }) => path[0]))];
    const run = (program: Program, variables: Fields): unknown =>
      program(read.some((name) => misleads(variables[name])) ? mapValues(variables, toCel) : variables);
    const meter = mayRepeat(source) ? new Meter(compiled.ast) : undefined;
    return {
      references,
      inspected: inspectedFields(compiled.ast as ASTNode),
      demands: demandsOf(compiled.ast as ASTNode),
      async evaluate(variables) {
        if (!meter) return toPlain(await run(compiled, variables));
        // Evaluations that wait for data overlap, so each needs a meter of its own.
        const program = compile(standard);
        const { settle } = new Meter(program.ast);
        try {
          const value = await run(program, variables);
          settle(value);
          return toPlain(value);
        } finally {
          // `all`, `||` and their like may have put another error in the place of the meter's.
          settle(null);
        }
      },
      tryEvaluate(variables) {
        meter?.reset();
        try {
          const value = run(compiled, variables);
          meter?.settle(value);
          return toPlain(value);
        } catch {
          meter?.settle(null);
          // The library passes on whatever its functions throw, so no class of error can be told from another.
          return null;
        }
      },
    };
  } catch (error) {
    return new Error(error instanceof RangeError ? "it chains too many operators or fields" : reasonOf(error));
  }
});

type Program = ReturnType<Environment["parse"]>;

/** The library's `has` takes only a variable's fields. For any other value, such as a record just fetched, one is bound. */
function compile(source: string): Program {
  const compiled = ourEnvironment().parse(source);
  const isChain = (node: ASTNode): boolean =>
    node.op === "." || node.op === ".?" ? isChain(node.args[0]) : node.op === "id";
  const find = (node: unknown): ASTNode[] => {
    if (Array.isArray(node)) return node.flatMap(find);
    if (!isFields(node)) return [];
    const call = node as unknown as ASTNode;
    const [tested] = call.op === "call" && call.args[0] === "has" ? call.args[1] : [];
    return tested?.op === "." && !isChain(tested) ? [call] : find(node.args);
  };
  const bound = (source.includes("has(") ? find(compiled.ast) : []).reduceRight(
    (text, { start, end }) =>
      text.slice(0, start) +
      text.slice(start, end).replace(/^has\(([^]*)(\.\w+)\s*\)$/, "cel.bind(it, $1, has(it$2))") + text.slice(end),
    source,
  );
  return bound === source ? compiled : compile(bound);
}

/** The library's message without its drawing of the source. */
export function reasonOf(error: unknown): string {
  return messageOf(error).split("\n")[0].replace("._json(", ".json(");
}

/** One that is left open counts too, or each quote in it would start a new search. */
const STRING = String.raw`"""[^]*?"""|'''[^]*?'''|"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?`;
const VAULT_WORD = String.raw`\s*("[^"]*"|'[^']*'|\x60[^\x60]*\x60|[^\s,)]+)\s*`;
const DIALECT = new RegExp(
  String.raw`(?:\b[bB])?(?:${STRING})|\.json(?=\s*\(\s*\))|(?<![\w.])(?:vault\.get\(${VAULT_WORD},${VAULT_WORD}\)|` +
    String.raw`model\.([\w-]+)(?=\.\??(?:input|definition|resource|file|execution)\b)|(model\.method)(?=\s*\())`,
  "g",
);

/**
 * Rewrites, outside strings: bare words in `vault.get`; hyphens in `model.NAME`; `model.method`, since `model` is a
 * map; `.json()`; and what is not ASCII in a bytes literal, which the library would cut to one byte.
 */
function toStandardCel(source: string): string {
  const quoted = (word: string): string => JSON.stringify(/^(["'`]).*\1$/s.test(word) ? word.slice(1, -1) : word);
  return source.replace(DIALECT, (whole, vault?: string, key?: string, model?: string, call?: string) => {
    if (whole === ".json") return "._json";
    if (/^b/i.test(whole)) return whole.replace(/\P{ASCII}+/gu, (text) => encodeURI(text).replaceAll("%", "\\x"));
    if (call) return "_model.method";
    if (vault && key) return `vault.get(${quoted(vault)}, ${quoted(key)})`;
    return model ? `model["${model}"]` : whole;
  });
}

/** The library tells a value's type by its `constructor`, so a mapping with a key of that name misleads it. */
function misleads(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(misleads);
  if (!isPlain(value)) return false;
  for (const key in value) if (key === "constructor" || misleads(value[key])) return true;
  return false;
}

function toCel(value: unknown): unknown {
  if (!misleads(value)) return value;
  return Array.isArray(value) ? value.map(toCel) : new Map(Object.entries(mapValues(value as Fields, toCel)));
}

function toPlain(value: unknown): unknown {
  if (typeof value === "bigint") return Number(value);
  if (value === undefined || (typeof value === "number" && !Number.isFinite(value))) return null;
  if (value instanceof Functions) throw new Error("A namespace is no value: call one of its functions");
  if (value instanceof Optional) return value.hasValue() ? toPlain(value.value()) : null;
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Map) return toPlain(Object.fromEntries(value));
  if (Array.isArray(value) || value instanceof Set || value instanceof Uint8Array) return [...value].map(toPlain);
  if (!isFields(value)) return value;
  if ([Object.prototype, null].includes(Object.getPrototypeOf(value))) return mapValues(value, toPlain);
  if (typeof value.seconds === "bigint" && typeof value.nanos === "number") {
    return `${Number(value.seconds) + value.nanos / 1e9}s`;
  }
  return typeof value.value === "bigint" ? Number(value.value) : String(value);
}

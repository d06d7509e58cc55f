// CEL always ends, but six loops inside each other end after days, and the library counts nothing.
import { SwampError } from "../common/errors.ts";
import { isPlain } from "../common/values.ts";

const MOST_STEPS = 20_000_000;
/** In steps, by how long each takes or how much memory it holds. */
const COST = { character: 1 / 16, valueInResult: 5, error: 50 };

/** Unlike other failures of an expression, this one is never passed over. */
export class TooCostly extends SwampError {
  constructor() {
    super("validation_failed", `An expression takes more than the limit of ${MOST_STEPS} steps`, {
      hint: "Use fewer loops inside loops, or do that work in a method.",
    });
  }
}

/** Without a loop or a binding, each part of an expression is evaluated at most once. */
export function mayRepeat(source: string): boolean {
  return /\b(map|filter|all|exists|exists_one|bind)\b/.test(source);
}

interface Node {
  op: string;
  args: unknown;
  evaluate(evaluator: unknown, node: unknown, context: unknown): unknown;
}

/** Counts the work of a parsed expression, for one evaluation at a time. */
export class Meter {
  #spent = 0;
  #refusal?: TooCostly;
  #lastError: unknown;

  constructor(ast: unknown) {
    this.#watch(ast);
  }

  reset(): void {
    [this.#spent, this.#refusal] = [0, undefined];
  }

  /** Walks a result as its readers will, so that a part counts each time it is used. @throws TooCostly */
  readonly settle = (value: unknown): void => {
    this.#spend(COST.valueInResult + (typeof value === "string" ? value.length * COST.character : 0));
    if (Array.isArray(value) || value instanceof Map) value.forEach(this.settle);
    else if (isPlain(value)) Object.values(value).forEach(this.settle);
  };

  #spend(steps: number): void {
    if ((this.#spent += steps) > MOST_STEPS) throw this.#refusal ??= new TooCostly();
  }

  readonly #built = (value: unknown): unknown => {
    if (value instanceof Promise) return value.then(this.#built);
    if (Array.isArray(value)) this.#spend(value.length);
    else if (typeof value === "string" || value instanceof Uint8Array) this.#spend(value.length * COST.character);
    return value;
  };

  #watch(part: unknown): void {
    if (Array.isArray(part)) return part.forEach((inner) => this.#watch(inner));
    const node = part as Node | null;
    if (!node?.op) return;
    const builds = ["+", "call", "rcall"].includes(node.op);
    let evaluate = node.evaluate;
    const counted: Node["evaluate"] = (evaluator, self, context) => {
      this.#spend(1);
      try {
        const value = evaluate.call(node, evaluator, self, context);
        return builds ? this.#built(value) : value;
      } catch (error) {
        if (error !== this.#lastError) this.#spent += COST.error;
        throw this.#lastError = error;
      }
    };
    // A node replaces its own `evaluate` on the first call.
    Object.defineProperty(node, "evaluate", { get: () => counted, set: (next) => evaluate = next });
    this.#watch(node.args);
  }
}

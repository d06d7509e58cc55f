import type { RunReference } from "../../libswamp/data/data_of_run.ts";
import type { Call } from "../kit/call.ts";
import { tooManyArguments } from "../kit/parse_args.ts";

type Key = "model" | "name" | "new-name";

/** Each value from its flag, or else from the next word. */
export function given(call: Call, ...keys: Key[]): (string | undefined)[] {
  const words = [...call.args];
  const values = keys.map((key) => call.text(key) ?? words.shift());
  if (words.length) throw tooManyArguments(call.path, words);
  return values;
}

export function required(call: Call, ...keys: Key[]): string[] {
  return given(call, ...keys).map((value, index) => {
    if (value === undefined) {
      throw call.usageError(`Missing argument ${keys[index].toUpperCase()} (or --${keys[index]})`);
    }
    return value;
  });
}

/** What `--workflow` and `--run` say; `others` are the words that the command takes besides a model. */
export function runReference(call: Call, others: number): RunReference | undefined {
  const workflow = call.text("workflow");
  if (workflow === undefined && call.has("run")) throw call.usageError("--run needs --workflow");
  if (workflow === undefined) return undefined;
  if (call.has("model") || call.args.length > others) throw call.usageError("Give a model or --workflow, not both");
  return { workflow, run: call.text("run") };
}

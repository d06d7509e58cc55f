// The flags that several vault commands share.
import { shallowJson } from "../../domain/common/json_text.ts";
import { type Fields, isFields } from "../../domain/common/values.ts";
import { splitEntry } from "../../libswamp/run/parse_inputs.ts";
import type { Call } from "../kit/call.ts";

/** The error does not quote the text, which may hold a credential. */
export function configOf(call: Call): Fields | undefined {
  const text = call.text("config");
  if (text === undefined) return undefined;
  const config = shallowJson(text);
  if (isFields(config)) return config;
  throw call.usageError(`Invalid --config: it must be a JSON object, such as '{"field": "value"}'`);
}

export function labelsOf(call: Call): Record<string, string> | undefined {
  const entries = call.list("label").map((entry) => splitEntry(entry, "--label"));
  return entries.length ? Object.fromEntries(entries) : undefined;
}

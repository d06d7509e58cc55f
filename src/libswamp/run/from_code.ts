// What a method passes to `runModel` may be anybody's text, and may hold the secrets that the method was given.
import { type Fields, filterEntries, mapStrings, type Path, stringsIn } from "../../domain/common/values.ts";
import { type Inert, markInert, openings, quoted } from "../../domain/expressions/template.ts";
import type { TypeDescription } from "../../domain/models/model_type.ts";
import type { Redactor } from "../../domain/vaults/redactor.ts";
import { vaultReference } from "../../domain/vaults/vault_service.ts";

/** Expressions count in a stored field's reference, and in a sensitive global argument, which can be given no other way. */
function counts(redactor: Redactor, type: TypeDescription, globals: Fields, text: string, path: Path): boolean {
  const isSensitive = type.globalArguments?.sensitive.some((field) => field.every((key, at) => key === path[at]));
  return !redactor.knows(text) && Boolean(vaultReference(text) || (isSensitive && Object.hasOwn(globals, path[0])));
}

/** The marks of the arguments, by path from `inputs` on. `globals` are those among them that are global. */
export function inertFromCode(redactor: Redactor, type: TypeDescription, given: Fields, globals: Fields): Inert {
  return markInert(given, (text, path) => counts(redactor, type, globals, text, path) ? [] : openings(text), [
    "inputs",
  ]);
}

/** The global arguments as a new definition can hold them. One with a secret in it serves this run only. */
export function safeToSave(redactor: Redactor, type: TypeDescription, globals: Fields): Fields {
  const isLive = (text: string, path: Path): boolean => counts(redactor, type, globals, text, path);
  const leaking = stringsIn(globals).filter(({ text, path }) => !isLive(text, path) && redactor.text(text) !== text);
  const kept = filterEntries(globals, (key) => !leaking.some(({ path }) => path[0] === key));
  return mapStrings(kept, (text, path) => isLive(text, path) ? text : quoted(text));
}

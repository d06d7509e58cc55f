import type { IndexedFile } from "./loader.ts";

/** Types under which a server keeps records of its own in a shared datastore. */
// deno-fmt-ignore
export const RESERVED_TYPES: readonly string[] = [
  "worker", "enrollment-token", "step-lease", "pending-dispatch", "fleet-probe", "server-token", "grant", "group",
].map((name) => `swamp/${name}`);

/** Fails the model files that are valid by themselves, but not beside the others and the built-in types. */
export function applyModelRules(files: IndexedFile[], builtIn: string[]): IndexedFile[] {
  const failIf = (file: IndexedFile, error: string | false): IndexedFile =>
    error ? { ...file, state: "ValidationFailed", summary: undefined, error } : file;

  const judged = files.map((file) => {
    if (file.summary?.export !== "model") return file;
    const type = file.summary.key;
    if (RESERVED_TYPES.includes(type[0] === "@" ? type.slice(1) : type)) {
      return failIf(file, `the type ${type} is reserved`);
    }
    return failIf(
      file,
      file.from === "pulled" && builtIn.includes(type) && `a pulled file cannot replace the built-in ${type}`,
    );
  });
  const types = new Set([
    ...builtIn,
    ...judged.flatMap(({ summary }) => summary?.export === "model" ? summary.key : []),
  ]);
  return judged.map((file) => {
    const target = file.summary?.export === "extension" ? file.summary.key : undefined;
    return failIf(file, target !== undefined && !types.has(target) && `it extends ${target}, which is no known type`);
  });
}

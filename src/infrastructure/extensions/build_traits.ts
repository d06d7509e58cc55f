// What can be told of a built module from its text.
import { dirname, join, resolve } from "pathe";
import { memoize } from "../../domain/common/values.ts";
import type { ExtensionFile } from "../../domain/extensions/loader.ts";
import { isInside, shownPath } from "../../domain/files/paths.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { Outcome } from "./index_file.ts";

/** The bundler puts the path of each module above it. */
const SOURCE = /^\/\/ ([./][^\0\n]{0,1000}?)(?:[?#].*| with \{.*)?$/gm;
const TO_DESCRIPTORS = /["'`](?:node:)?(?:fs|tty|child_process|worker_threads)["'`]|\/dev\/(?:stdout|fd)|new Worker\(/;
const SCRIPT = /\.[cm]?[jt]sx?$/;
/** Less strict than `PACKAGE`: Deno's cache may be linked to from anywhere, and text may look like a module's path. */
const EDITABLE = /^(?!.*\/\d+\.\d+\.\d+[^/]*\/).*\.([cm]?[jt]sx?|json)$/;
const PACKAGE = /\/node_modules\/|\/npm\/[^/]+\/.+\/\d+\.\d+\.\d+[^/]*\//;

/** `base` is the folder in which the bundler ran. The parts that builds share are read once. */
export function buildInspector(
  repository: string,
): (
  output: string,
  base: string,
  file: ExtensionFile,
  inputs: string[],
) => Pick<Outcome, "usesCel" | "usesDescriptors" | "trespass" | "disturbed"> {
  const read = memoize((path: string) => {
    const text = Deno.readTextFileSync(path);
    const parts = Array.from(text.matchAll(/"\.\/([^"/]+-[A-Z0-9]{8}\.js)"/g), ([, name]) => join(dirname(path), name));
    return {
      mentionsCel: text.includes("createCelEnvironment"),
      mentionsDescriptors: TO_DESCRIPTORS.test(text),
      sources: Array.from(text.matchAll(SOURCE), ([, source]) => source),
      parts: parts.filter((part) => diskReader.kind(part)),
    };
  });
  const real = memoize((path: string) => diskReader.resolve(path));
  const localFile = memoize((path: string) =>
    diskReader.kind(path) === "file" && !PACKAGE.test(real(path)) ? [real(path)] : []
  );
  return (output, base, { folder, root, pulled }, inputs) => {
    const paths = new Set([output]);
    for (const path of paths) read(path).parts.forEach((part) => paths.add(part));
    const texts = [...paths].map(read);
    const home = real(pulled ? root : isInside(dirname(folder), repository) ? folder : dirname(folder));
    const local = texts.flatMap(({ sources }) => sources).flatMap((source) => localFile(resolve(base, source)));
    const foreign = local.find((path) => !SCRIPT.test(path) && !isInside(home, path));
    const watched = new Set(inputs.flatMap(localFile));
    return {
      disturbed: local.some((path) => !watched.has(path) && EDITABLE.test(path) && !isInside(base, path)) || undefined,
      usesCel: texts.some(({ mentionsCel }) => mentionsCel) || undefined,
      usesDescriptors: texts.some(({ mentionsDescriptors }) => mentionsDescriptors) || undefined,
      trespass: foreign && `the sandbox refuses its import of ${shownPath(repository, foreign)}, which lies outside ` +
          `${shownPath(repository, home)}; read that file in a method, and list it under "read" in driverConfig`,
    };
  };
}

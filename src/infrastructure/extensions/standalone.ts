// The self-contained bundle. It is made from a type's builds, so it holds exactly the code that was indexed.
import { dirname, join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import type { Observer } from "../../domain/common/log.ts";
import { concatBytes, encodeText, oneLine } from "../../domain/common/text.ts";
import type { IndexedFile } from "../../domain/extensions/loader.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import type { EmbeddedDenoRuntime } from "./runtime.ts";
import { Scratch } from "./scratch.ts";
import { fileUrl } from "./urls.ts";
import { wholeProgram } from "./whole_programs.ts";

interface Site {
  runtime: EmbeddedDenoRuntime;
  writer: SafeWriter;
  observer: Observer;
}

/** It is kept in the first file's build, and goes when that does. */
export async function standaloneBundle(files: IndexedFile[], { runtime, writer, observer }: Site): Promise<Uint8Array> {
  const key = (await sha256(files.map(({ bundlePath }) => bundlePath).join())).slice(0, 16);
  const kept = join(dirname(files[0].bundlePath), `standalone-${key}.js`);
  // A cache is not synced, so a crash can cut one short.
  const ending = encodeText(`\n// end of ${key}\n`);
  const known = diskReader.read(kept);
  if (known?.subarray(-ending.length).toHex() === ending.toHex()) return known;

  const type = files[0].summary?.key;
  const scratch = new Scratch(runtime);
  observer.progress(`Bundling ${type} for its driver`);
  try {
    scratch.write("deno.json", "{}");
    scratch.write("imports.json", "{}");
    scratch.write("entry.js", entrySource(files, await wholeProgram("zod")));
    const { ok, stderr } = await scratch.bundle("--output", "whole.js", "entry.js");
    if (!ok) {
      throw new SwampError("method_execution_failed", `Cannot bundle ${type} for its driver: ${oneLine(stderr)}`, {
        hint: "Build it afresh with swamp doctor extensions.",
      });
    }
    const bundle = concatBytes([Deno.readFileSync(join(scratch.folder, "whole.js")), ending]);
    writer.write(kept, bundle, { cache: true });
    return bundle;
  } finally {
    observer.progress(undefined);
    scratch[Symbol.dispose]();
  }
}

/** As in process, the first file that has a member of some name keeps it. */
function entrySource(files: IndexedFile[], zod: string): string {
  const from = (path: string): string => JSON.stringify(fileUrl(path));
  const own = files[0].summary?.export === "model" ? "part0" : `{ type: ${JSON.stringify(files[0].summary?.key)} }`;
  return `import ${from(zod)};
${files.map((file, at) => `import { ${file.summary?.export} as part${at} } from ${from(file.bundlePath)};`).join("\n")}
const parts = [${files.map((_file, at) => `part${at}`)}];
const all = (key) => parts.flatMap((part) => part[key] ?? []).reduce((first, next) => ({ ...first, ...next, ...first }), {});
export const model = { ...${own}, methods: all("methods"), checks: all("checks"), resources: all("resources") };
`;
}

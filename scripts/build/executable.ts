// An executable is a shell header, then Deno and the program as two archives.
import { basename, dirname, join } from "pathe";
import { sha256 } from "../../src/domain/common/hash.ts";
import { concatBytes, encodeText } from "../../src/domain/common/text.ts";
import { diskReader } from "../../src/infrastructure/files/disk_reader.ts";
import { archive } from "./archive.ts";
import { bundleProgram, currentVersion } from "./program.ts";
import { PROJECT } from "./run.ts";
import { runtimeArchive } from "./runtime.ts";

export interface Target {
  path: string;
  /** Without one, it holds the Deno that builds it. */
  platform?: string;
}

/** Writes each, all with the same program, and gives its version. Slow to compress, runtimes are kept in `keepIn`. */
export async function writeExecutables(targets: Target[], keepIn?: string): Promise<string> {
  const [version, scratch] = [await currentVersion(), await Deno.makeTempDir({ prefix: "swamp-compile-" })];
  try {
    const program = await archive(await bundleProgram(scratch, version));
    for (const { path, platform } of targets) {
      const kept = join(keepIn ?? scratch, `runtime-${Deno.version.deno}-${platform ?? Deno.build.target}.tar.gz`);
      const runtime = diskReader.read(kept) ?? await place(kept, await runtimeArchive(scratch, platform));
      await place(path, concatBytes([await launcher(runtime, program), runtime, program]), 0o755);
    }
    return version;
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}

async function launcher(runtime: Uint8Array, program: Uint8Array): Promise<Uint8Array> {
  const template = await Deno.readTextFile(join(PROJECT, "scripts/build/launcher.sh"));
  const fixed = {
    RUNTIME: (await sha256(runtime)).slice(0, 16),
    PROGRAM: (await sha256(program)).slice(0, 16),
    RUNTIME_SIZE: runtime.length,
    PROGRAM_SIZE: program.length,
  };
  // The offsets depend on the header's length, and that on their digits.
  for (let length = 0;;) {
    const values: Record<string, unknown> = {
      ...fixed,
      RUNTIME_AT: length + 1,
      PROGRAM_AT: length + runtime.length + 1,
    };
    const header = encodeText(template.replace(/@([A-Z_]+)@/g, (_whole, name) => String(values[name])));
    if (header.length === length) return header;
    length = header.length;
  }
}

async function place(path: string, content: Uint8Array, mode = 0o644): Promise<Uint8Array> {
  const temporary = join(dirname(path), `.${basename(path)}.${Deno.pid}`);
  await Deno.mkdir(dirname(path), { recursive: true });
  await Deno.writeFile(temporary, content, { mode });
  await Deno.rename(temporary, path);
  return content;
}

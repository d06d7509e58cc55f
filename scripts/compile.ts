// Writes dist/swamp: a shell header, then Deno and the program as two archives.
import { basename, join } from "pathe";
import { sha256 } from "../src/domain/common/hash.ts";
import { concatBytes, encodeText } from "../src/domain/common/text.ts";
import { walkFiles } from "../src/domain/files/paths.ts";
import { diskReader } from "../src/infrastructure/files/disk_reader.ts";
import { archive } from "./build/archive.ts";
import { bundleProgram } from "./build/program.ts";
import { PROJECT, run } from "./build/run.ts";

const DIST = join(PROJECT, "dist");

/** This Deno, and the helper that its bundler would download. Compressing them is slow, so the result is kept. */
async function runtimeArchive(scratch: string): Promise<Uint8Array> {
  const kept = join(DIST, `runtime-${Deno.version.deno}-${Deno.build.target}.tar.gz`);
  const known = diskReader.read(kept);
  if (known) return known;
  // In an empty cache, the only helper after a bundling is the one that this Deno wants.
  const cache = join(scratch, "deno");
  await Deno.writeTextFile(join(scratch, "empty.js"), "");
  await run(Deno.execPath(), ["bundle", "--no-config", "empty.js"], { cwd: scratch, env: { DENO_DIR: cache } });
  const helpers = walkFiles(diskReader, join(cache, "dl")).map((path) => [path.slice(cache.length + 1), path]);
  if (!helpers.length) throw new Error(`Deno's bundler left no helper in ${cache}/dl`);
  const packed = await archive(
    [["deno", Deno.execPath()], ...helpers].map(([name, path]) => ({
      name,
      content: Deno.readFileSync(path),
      executable: true,
    })),
  );
  await place(kept, packed);
  return packed;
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

async function place(path: string, content: Uint8Array, mode = 0o644): Promise<void> {
  const temporary = join(DIST, `.${basename(path)}.${Deno.pid}`);
  await Deno.writeFile(temporary, content, { mode });
  await Deno.rename(temporary, path);
}

await Deno.mkdir(DIST, { recursive: true });
const scratch = await Deno.makeTempDir({ prefix: "swamp-compile-" });
try {
  const [runtime, program] = await Promise.all([runtimeArchive(scratch), bundleProgram(scratch).then(archive)]);
  const executable = concatBytes([await launcher(runtime, program), runtime, program]);
  await place(join(DIST, "swamp"), executable, 0o755);
  console.error(`Wrote dist/swamp (${(executable.length / 1e6).toFixed(1)} MB)`);
} finally {
  await Deno.remove(scratch, { recursive: true });
}

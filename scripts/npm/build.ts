// Builds the executable at the given path. Of several first starts, one builds and the others wait.
import { dirname } from "pathe";
import { diskReader } from "../../src/infrastructure/files/disk_reader.ts";
import { writeExecutables } from "../build/executable.ts";

const [path] = Deno.args;
Deno.mkdirSync(dirname(path), { recursive: true });
using lock = Deno.openSync(`${path}.lock`, { create: true, write: true });
await lock.lock(true);
if (!diskReader.kind(path)) await writeExecutables([{ path }]);

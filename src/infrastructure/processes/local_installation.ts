import { dirname, resolve } from "pathe";
import { errnoOf, SwampError } from "../../domain/common/errors.ts";
import type { Installation } from "../../domain/workspace/installation.ts";
import { diskReader, ioError } from "../files/disk_reader.ts";
import { syncNow } from "../files/sync.ts";

const STICKY = 0o1000;

/** The result, or `undefined` if the operating system refuses. */
function unlessRefused<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (errnoOf(error)) return undefined;
    throw error;
  }
}

/** Our executable begins as a shell script on every platform, so only starting it shows whether it suits this one. */
function assertStarts(file: string, content: Uint8Array): void {
  if (!new TextDecoder().decode(content.subarray(0, 32)).startsWith("#!/bin/sh\n# swamp:")) return;
  const { success, stderr } = new Deno.Command("/bin/sh", { args: [file, "version"], stdin: "null" }).outputSync();
  if (success) return;
  throw new SwampError(
    "validation_failed",
    `The new executable does not start: ${new TextDecoder().decode(stderr).trim()}`,
    {
      hint: "Nothing was changed. Tell whoever made the release.",
    },
  );
}

/** Without an `executable`, the program runs from source. */
export function localInstallation(executable: string | undefined): Installation {
  const path = diskReader.resolve(resolve(executable ?? decodeURIComponent(new URL(Deno.mainModule).pathname)));
  return {
    path,
    origin: !executable ? "source" : path.endsWith("/npm/swamp.sh") ? "npm" : "executable",
    platform: `${Deno.build.os}-${Deno.build.arch}`,
    command: executable ? ["/bin/sh", path] : [Deno.execPath(), "run", "--quiet", "--allow-all", path],
    findProgram: (name) =>
      (Deno.env.get("PATH")?.split(":") ?? []).map((folder) => resolve(folder, name)).find((candidate) => {
        const info = unlessRefused(() => Deno.statSync(candidate));
        return info?.isFile && (info.mode ?? 0) & 0o111;
      }),
    owner() {
      const { uid } = Deno.statSync(path);
      const named = unlessRefused(() => new Deno.Command("/usr/bin/id", { args: ["-nu", String(uid)] }).outputSync());
      return { uid, username: named?.success ? new TextDecoder().decode(named.stdout).trim() : null };
    },
    async whyIrreplaceable() {
      // A replacement is a rename, so the folder decides. Asking the system takes in groups, ACLs and mounts.
      const { accessSync, constants } = await import("node:fs");
      const folder = dirname(path);
      if (!unlessRefused(() => accessSync(folder, constants.W_OK) ?? true)) return `you cannot write to ${folder}`;
      const [around, file] = [folder, path].map((one) => Deno.statSync(one));
      const isOthers = (around.mode ?? 0) & STICKY && ![0, around.uid, file.uid].includes(Deno.uid());
      return isOthers ? `only a file's owner may replace it in ${folder}` : undefined;
    },
    replace(content) {
      const temporary = `${path}.${crypto.randomUUID()}`;
      try {
        Deno.writeFileSync(temporary, content);
        Deno.chmodSync(temporary, Deno.statSync(path).mode ?? 0o755);
        syncNow(temporary);
        assertStarts(temporary, content);
        Deno.renameSync(temporary, path);
      } catch (error) {
        unlessRefused(() => Deno.removeSync(temporary));
        throw error instanceof SwampError ? error : ioError("replace", path, error);
      }
    },
  };
}

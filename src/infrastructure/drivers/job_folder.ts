import { dirname, join } from "pathe";
import type { Asset, Job } from "../../domain/drivers/job.ts";
import { isInside } from "../../domain/files/paths.ts";
import { wholeProgram } from "../extensions/whole_programs.ts";
import { ifPresent } from "../files/disk_reader.ts";
import { onExit } from "../files/on_exit.ts";
import { lastWill } from "../processes/spawn.ts";
import type { DataIndex } from "../runner/protocol.ts";
import { failed } from "./child.ts";

/** Sees to it that the folder goes, at the latest when this process ends. The returned function removes it now. */
export function temporary(folder: string): () => void {
  const revoke = lastWill('rm -rf "$1"', folder);
  const remove = (): void => {
    revoke();
    forget();
    ifPresent(() => Deno.removeSync(folder, { recursive: true }));
  };
  const forget = onExit(remove);
  return remove;
}

export function writeAssets(folder: string, assets: Asset[]): void {
  for (const { path, content, executable } of assets) {
    const target = join(folder, path);
    // A job may have come from another machine.
    if (!isInside(folder, target)) throw failed(`The extension's file "${path}" would lie outside its folder`);
    Deno.mkdirSync(dirname(target), { recursive: true });
    Deno.writeFileSync(target, content, { mode: executable ? 0o755 : 0o644 });
  }
}

/** Lays the job out in a folder that only the user can enter, for as long as the work takes. */
export async function withJobFolder<T>(job: Job, work: (folder: string) => Promise<T>): Promise<T> {
  const runner = await wholeProgram("runner");
  const folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "swamp-job-" }));
  const remove = temporary(folder);
  try {
    const { driver, secrets, data } = job;
    const items = data.map(({ name, version, content }) => ({ name, version, shipped: content !== undefined }));
    Deno.copyFileSync(runner, join(folder, "runner.js"));
    Deno.writeFileSync(join(folder, "bundle.js"), job.bundle);
    Deno.writeTextFileSync(join(folder, "request.json"), JSON.stringify(job.request));
    Deno.mkdirSync(join(folder, "data"));
    Deno.writeTextFileSync(
      join(folder, "data/index.json"),
      JSON.stringify({ driver, secrets, items } satisfies DataIndex),
    );
    data.forEach(({ content }, index) => content && Deno.writeFileSync(join(folder, `data/${index}`), content));
    writeAssets(join(folder, "files"), job.files);
    return await work(folder);
  } finally {
    remove();
  }
}

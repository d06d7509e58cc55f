import frozen from "../promises/repository.json" with { type: "json" };
import { Sandbox } from "./sandbox.ts";

export const [FINISHED_RUN, SUSPENDED_RUN] = ["807c1558", "6f44e8d2"];

/**
 * A repository as the first release wrote it, less its caches. It is kept as one JSON file, out of reach of git's
 * ignore rules, its line ends and the formatter, and is never written anew. `save` gives each file's content.
 */
export function thaw(save = (_name: string, text: string): string | Uint8Array => text): Sandbox {
  const box = new Sandbox({}, { bare: true });
  for (const [name, text] of Object.entries(frozen)) {
    box.write({ [name]: save(name, text.replace("<repository>", box.repo)) });
  }
  return box;
}

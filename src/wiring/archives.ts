import type { Archives } from "../domain/packaging/archives.ts";
import type { Host } from "../domain/workspace/workspace.ts";
import { packArchive } from "../infrastructure/archives/pack.ts";
import { receiveArchive } from "../infrastructure/archives/receive.ts";

export function openArchives({ observer }: Pick<Host, "observer">): Archives {
  return { pack: packArchive, receive: (bytes) => receiveArchive(bytes, observer) };
}

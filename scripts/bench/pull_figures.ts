import { join } from "pathe";
import { startRegistry } from "../../integration/support/registry.ts";
import { encodeText } from "../../src/domain/common/text.ts";
import { toYaml } from "../../src/domain/files/to_yaml.ts";
import { toMetadata } from "../../src/domain/registry/answers.ts";
import { openArchives } from "../../src/wiring/archives.ts";
import { openHost } from "../../src/wiring/host.ts";
import { openRegistry } from "../../src/wiring/registry.ts";
import { type Figure, swamp } from "./measure.ts";
import { makeRepository } from "./repositories.ts";

const ABOUT = { name: "@acme/huge", version: "2026.01.01.1", description: "", dependencies: [], platforms: [] };

/** A pull, from the real registry, of an archive near both limits of size. */
export function pullFigures(scratch: string): Figure[] {
  const env: Record<string, string> = {};
  const root = makeRepository(join(scratch, "pull"), 0);
  let registry: Awaited<ReturnType<typeof startRegistry>> | undefined;
  return [{
    name: "pull: 95 MB packed, 480 MB unpacked",
    limit: 300,
    megabytes: 150,
    rounds: 1,
    subject: { ...swamp(root, `extension pull ${ABOUT.name} --force --json`, '"verified"'), env },
    async prepare() {
      registry = await startRegistry();
      Object.assign(env, registry.anonymous);
      const [host, zeros] = [openHost(), new Uint8Array(5_000_000)];
      const noise = (): Uint8Array => crypto.getRandomValues(new Uint8Array(50_000));
      const archive = await openArchives(host).pack([
        { path: "manifest.yaml", content: () => encodeText(toYaml({ manifestVersion: 1, ...ABOUT, skills: ["a"] })) },
        { path: "files/noise", content: () => Array.from({ length: 1900 }, noise) },
        { path: "files/zeros", content: () => Array(77).fill(zeros) },
      ]);
      await openRegistry(host, registry).publish({ ...ABOUT, labels: [] }, archive, toMetadata(undefined));
    },
    finish: async () => await registry?.[Symbol.asyncDispose](),
  }];
}

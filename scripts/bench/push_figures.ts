import { join } from "pathe";
import { toYaml } from "../../src/domain/files/to_yaml.ts";
import { type Figure, swamp, timeOnce } from "./measure.ts";
import { AWS_HELPER, makeRepository } from "./repositories.ts";

/** What a dry run of a push costs, with neither credentials nor services to reach. */
export function pushFigures(scratch: string): Figure[] {
  const figure = (name: string, limit: number, count: number, helper?: string): Figure => {
    const root = makeRepository(join(scratch, `push-${count}-${helper ? "sdk" : "plain"}`), count, helper);
    const models = Array.from({ length: count }, (_, index) => `thing${index}.ts`);
    const manifest = { manifestVersion: 1, name: "@bench/things", version: "2026.01.01.1", models };
    Deno.writeTextFileSync(join(root, "manifest.yaml"), toYaml(manifest));
    return {
      name,
      limit,
      subject: swamp(root, "extension push manifest.yaml --dry-run --json", '"dry_run"'),
      prepare: () => void timeOnce(swamp(root, "extension fmt manifest.yaml --json", '"fixed"')),
      rounds: count > 1 ? 3 : 7,
    };
  };
  return [
    figure("push --dry-run: 1 model", 20, 1),
    figure("push --dry-run: 104 models", 150, 104),
    figure("push --dry-run: 104 models, AWS SDK", 150, 104, AWS_HELPER),
  ];
}

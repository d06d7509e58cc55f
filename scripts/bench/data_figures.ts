import { join } from "pathe";
import { ifPresent } from "../../src/infrastructure/files/disk_reader.ts";
import { type Figure, type Subject, swamp, timeOnce } from "./measure.ts";
import { makeDataRepository } from "./repositories.ts";
import { SHELL_RUN } from "./start_figures.ts";

const QUERY = ["data", "query", 'specName == "item" && attributes.n == 77', "--json"];

/** What a command costs among many items, and on an item with a long history. */
export function dataFigures(scratch: string): Figure[] {
  const history = makeDataRepository(join(scratch, "history"));
  const versions = (count: number): Subject =>
    swamp(history, `model method run filler fill --input count=${count} --input name=one --json`, '"succeeded"');
  const more = { limit: 30, subject: versions(1000), rounds: 3 };
  return [
    ...among(10_000, join(scratch, "items")),
    { name: "1,000 versions, the first", ...more, subject: { ...more.subject, before: () => empty(history) } },
    { name: "1,000 versions, after 10,000", ...more, prepare: () => void timeOnce(versions(10_000)) },
    ...among(100_000, join(scratch, "more-items")).map((figure) => ({ ...figure, slow: true })),
  ];
}

function among(count: number, folder: string): Figure[] {
  const root = makeDataRepository(folder);
  const scale = count / 10_000;
  const fill = swamp(root, `model method run filler fill --input count=${count} --json`, `item-${count - 1}`);
  const prepare = (): void => void (ifPresent(() => Deno.statSync(join(root, ".swamp/data"))) ?? timeOnce(fill));
  const figures: Figure[] = [
    {
      name: "write them all",
      limit: 150 * scale,
      subject: { ...fill, before: () => empty(root) },
      rounds: scale > 1 ? 1 : 3,
    },
    { name: "query", limit: 8 * scale, megabytes: 300, subject: swamp(root, QUERY, '"item-77"'), rounds: 9, prepare },
    { name: "get one", limit: 3, subject: swamp(root, "data get filler item-77 --json", '"n": 77'), prepare },
    { name: "run another model", limit: 3.5, subject: swamp(root, SHELL_RUN, '"succeeded"'), prepare },
  ];
  return figures.map((figure) => ({ ...figure, name: `${count.toLocaleString("en")} items: ${figure.name}` }));
}

function empty(root: string): void {
  ifPresent(() => Deno.removeSync(join(root, ".swamp/data"), { recursive: true }));
}

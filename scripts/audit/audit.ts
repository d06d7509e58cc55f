// deno task audit [LOCKFILE]: exits 1 if a direct dependency is vulnerable, and 2 if not all could be checked.
import { explain, SwampError } from "../../src/domain/common/errors.ts";
import { count } from "../../src/domain/common/text.ts";
import { mapPooled } from "../../src/domain/common/timers.ts";
import { decodeText } from "../../src/domain/files/decode.ts";
import { parseDocument } from "../../src/domain/files/parse.ts";
import { osvService, queryOsv } from "../../src/infrastructure/advisories/osv.ts";
import { diskReader } from "../../src/infrastructure/files/disk_reader.ts";
import { PROJECT } from "../build/run.ts";
import { lockedPackages } from "./locked.ts";

async function audit(file: string): Promise<number> {
  const bytes = diskReader.read(file);
  if (!bytes) throw new SwampError("not_found", `There is no ${file}`);
  const packages = lockedPackages(parseDocument(decodeText(bytes, file), file), file);
  const osv = osvService(Deno.env.toObject(), 20_000);
  const answers = await mapPooled(packages, 8, ({ name, version }) => queryOsv(osv, name, version));
  const vulnerable = packages.map((one, index) => ({ ...one, found: answers[index] }))
    .filter(({ found }) => found.length);
  for (const { chain, found } of vulnerable) {
    console.log(`${chain.length === 1 ? "direct" : "indirect"}: ${chain.join(" > ")}`);
    for (const { id, severity = "unrated", summary } of found) console.log(`  ${id} (${severity}) ${summary}`);
  }
  const direct = vulnerable.filter(({ chain }) => chain.length === 1).length;
  console.log(
    `${count(packages.length, "package")} checked: ${vulnerable.length} vulnerable, ${direct} of them direct`,
  );
  return direct ? 1 : 0;
}

try {
  Deno.exit(await audit(Deno.args[0] ?? `${PROJECT}/deno.lock`));
} catch (error) {
  if (!(error instanceof SwampError)) throw error;
  console.error(`error: ${explain(error)}\nThe dependencies were not checked, so this is no pass.`);
  Deno.exit(2);
}

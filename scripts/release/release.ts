// deno task release [--url URL] [--out FOLDER] [PLATFORM…]: writes all that a release is, to be served at that URL.
import { parseArgs } from "node:util";
import { join } from "pathe";
import { sha256 } from "../../src/domain/common/hash.ts";
import { shellWord } from "../../src/domain/common/text.ts";
import type { Feed } from "../../src/libswamp/settings/update_program.ts";
import { writeExecutables } from "../build/executable.ts";
import { PROJECT } from "../build/run.ts";
import { PLATFORMS } from "../build/runtime.ts";
import installer from "./install.sh" with { type: "text" };

const DIST = join(PROJECT, "dist");
const { positionals, values: { url = Deno.env.get("SWAMP_RELEASE_URL") ?? "", out = join(DIST, "release") } } =
  parseArgs({ allowPositionals: true, options: { url: { type: "string" }, out: { type: "string" } } });
const known = Object.keys(PLATFORMS);
const unknown = positionals.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`error: Unknown platform "${unknown}": it must be one of ${known.join(", ")}`);
  Deno.exit(1);
}

const targets = (positionals.length ? positionals : known)
  .map((platform) => ({ platform, path: join(out, `swamp-${platform}`) }));
console.error(`Building for ${targets.map(({ platform }) => platform).join(", ")}`);
const feed: Feed = { version: await writeExecutables(targets, DIST), assets: {} };
for (const { platform, path } of targets) {
  feed.assets[platform] = { url: `swamp-${platform}`, sha256: await sha256(Deno.readFileSync(path)) };
}
const texts = {
  "SHA256SUMS": Object.values(feed.assets).map(({ url, sha256 }) => `${sha256}  ${url}\n`).join(""),
  "install.sh": installer.replace("@URL@", () => shellWord(url)),
  "latest.json": `${JSON.stringify(feed, null, 2)}\n`,
};
for (const [name, text] of Object.entries(texts)) Deno.writeTextFileSync(join(out, name), text);
console.error(`Wrote the release ${feed.version} to ${out}`);
if (!url) console.error("Without --url, install.sh works only where SWAMP_RELEASE_URL is set.");

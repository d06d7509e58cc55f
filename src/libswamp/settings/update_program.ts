import { SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { formatSize } from "../../domain/common/text.ts";
import { own } from "../../domain/common/values.ts";
import { decodeText } from "../../domain/files/decode.ts";
import { parseDocument } from "../../domain/files/parse.ts";
import { compareVersions } from "../../domain/models/type_version.ts";
import { checkValue, formatProblem } from "../../domain/schemas/json_schema.ts";
import { mapOf, record, TEXT, textWhere } from "../../domain/schemas/shapes.ts";
import type { Download, Installation } from "../../domain/workspace/installation.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

export type ProgramUpdate =
  | { status: "up_to_date"; currentVersion: string }
  | { status: "update_available"; currentVersion: string; latestVersion: string }
  | { status: "updated"; previousVersion: string; newVersion: string };

/** `latest.json` */
export interface Feed {
  version: string;
  assets: Record<string, { url: string; sha256: string }>;
}

const FEED = record({
  version: textWhere((text) => /^\d+\.\d+\.\d+(-[\w.-]+)?$/.test(text), "must be like 20260901.080000.0"),
  assets: mapOf(record({ url: TEXT, sha256: TEXT })),
});
const LIMITS = { feed: 2 ** 20, executable: 2 ** 29 };
/** For a swamp that is no executable of its own. */
export const ELSEWHERE = { npm: "Update it with npm install.", source: "Update the checkout with git pull." };

/** Puts the latest release in the executable's place. @throws SwampError, and then the executable is as it was. */
export async function updateProgram(
  host: Host,
  installation: Installation,
  download: Download,
  { check = false }: { check?: boolean } = {},
): Promise<ProgramUpdate> {
  const base = host.env().SWAMP_RELEASE_URL ?? "";
  if (!/^https?:\/\//i.test(base)) {
    throw new SwampError("invalid_usage", `SWAMP_RELEASE_URL is ${base ? `no HTTP address: ${base}` : "not set"}`, {
      hint: "It has no default. Set it to the address of the folder that holds latest.json.",
    });
  }
  const address = `${base.replace(/\/+$/, "")}/latest.json`;
  const { version, assets } = toFeed(await download(address, LIMITS.feed), address);
  const [latest, current] = [version, host.version].map((text) => text.split("-")[0]);
  if (compareVersions(latest, current) <= 0) return { status: "up_to_date", currentVersion: host.version };
  if (check) return { status: "update_available", currentVersion: host.version, latestVersion: version };

  const asset = own(assets, installation.platform);
  if (!asset) {
    throw new SwampError("not_found", `The release ${version} has no executable for ${installation.platform}`, {
      hint: "Build one from its source with deno task compile.",
    });
  }
  await requireReplaceable(installation);
  const url = URL.parse(asset.url, address)?.href ?? asset.url;
  const progress = (size: number): void => host.observer.progress(`Downloading ${version}: ${formatSize(size)}`);
  const executable = await download(url, LIMITS.executable, progress);
  const actual = await sha256(executable);
  if (actual !== asset.sha256.toLowerCase()) {
    throw new SwampError("validation_failed", `The checksum of ${url} is ${actual}, but should be ${asset.sha256}`, {
      hint: "Nothing was changed. Try again, and if it persists, tell whoever made the release.",
    });
  }
  installation.replace(executable);
  return { status: "updated", previousVersion: host.version, newVersion: version };
}

function toFeed(bytes: Uint8Array, address: string): Feed {
  const feed = parseDocument(decodeText(bytes, address), address);
  const [problem] = checkValue(FEED, feed ?? null);
  if (!problem) return feed as Feed;
  throw new SwampError("invalid_file", `${address} is malformed: ${formatProblem(problem)}`, {
    hint: "Check SWAMP_RELEASE_URL.",
  });
}

async function requireReplaceable({ origin, path, whyIrreplaceable }: Installation): Promise<void> {
  if (origin !== "executable") {
    throw new SwampError("unsupported", `Cannot replace ${path}: this swamp comes from ${origin}`, {
      hint: ELSEWHERE[origin],
    });
  }
  const obstacle = await whyIrreplaceable();
  if (!obstacle) return;
  throw new SwampError("io_error", `Cannot replace ${path}: ${obstacle}`, {
    hint: "Update as its owner, or move it to a folder of your own, such as ~/.local/bin.",
  });
}

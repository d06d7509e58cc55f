import { encodeText } from "../common/text.ts";
import { KINDS } from "../extensions/kinds.ts";
import { toYaml } from "../files/to_yaml.ts";
import type { Member } from "../packaging/archives.ts";
import { type Manifest, MANIFEST_FILE } from "../packaging/manifest.ts";
import type { Built } from "./metadata.ts";
import { type Group, GROUPS, type Shipment } from "./shipment.ts";

const FOLDERS: Partial<Record<Group, string>> = { additional: "files", binaries: "files", include: "models" };

/** Everything that goes into the archive. */
export function membersOf({ manifest, files }: Shipment, built: Built[]): Member[] {
  // A file under `include` may be imported as well.
  const included = files.include.filter(({ name }) => !files.models.some((source) => source.name === name));
  const copies = GROUPS.flatMap((group) =>
    (group === "include" ? included : files[group]).map(({ name, read, mode }) => ({
      path: `${FOLDERS[group] ?? group}/${name}`,
      content: read,
      mode: group === "binaries" ? mode & 0o777 : group === "skills" && mode & 0o100 ? 0o755 : undefined,
    }))
  );
  const bundles = built.map(({ kind, name, bundle = [] }) => ({
    path: `${KINDS[kind].cache}/${name.replace(/\.ts$/, ".js")}`,
    content: () => bundle,
  }));
  return [{ path: MANIFEST_FILE, content: () => encodeText(manifestText(manifest)) }, ...copies, ...bundles];
}

function manifestText(manifest: Manifest): string {
  const { manifestVersion, name, version, description = "", repository, paths } = manifest;
  const always = ["models", "workflows", "vaults", "drivers", "datastores", "reports", "additionalFiles"] as const;
  const ifAny = ["skills", "include", "binaries", "platforms", "labels"] as const;
  const lists = [...always, "dependencies" as const, ...ifAny.filter((key) => manifest[key].length)];
  return toYaml({
    manifestVersion,
    name,
    version,
    description,
    repository,
    paths: paths?.base === "manifest" ? paths : undefined,
    ...Object.fromEntries(lists.map((key) => [key, manifest[key]])),
  });
}

// What a manifest comes to on disk.
import type { KindName } from "../extensions/kinds.ts";
import type { Manifest } from "../packaging/manifest.ts";
import type { SourceText } from "./source_text.ts";

export const CODE_GROUPS = ["models", "vaults", "drivers", "datastores", "reports"] as const;
export type CodeGroup = typeof CODE_GROUPS[number];

/** In the order of the review hash. */
export const GROUPS = [...CODE_GROUPS, "workflows", "additional", "binaries", "skills", "include"] as const;
export type Group = typeof GROUPS[number];

export interface FileFacts {
  size: number;
  mode: number;
  isLink: boolean;
  /** Neither a folder nor a device or a pipe, once a symlink is followed. */
  isFile: boolean;
}

export interface LocalFile extends FileFacts {
  /** Absolute. */
  path: string;
  /** Relative to the repository. */
  shown: string;
  /** Read once, so that what was checked is what is packed. */
  read(): Uint8Array;
  source(): SourceText;
}

export interface ShippedFile extends LocalFile {
  /** Its path in its group's folder of the archive. */
  name: string;
}

export interface Entry extends ShippedFile {
  kind: KindName;
  group: CodeGroup;
  /** Itself and the files that it imports by relative paths, shipped or not. */
  closure: LocalFile[];
}

export interface ShippedWorkflow extends ShippedFile {
  /** As parsed, valid or not. */
  document: unknown;
}

export interface ShippedSkill {
  /** As the manifest has it. */
  entry: string;
  /** The installed name. */
  name: string;
  /** Its front matter's. */
  summary: { name: string; description: string };
  /** Their names are relative to the skill's folder. */
  files: ShippedFile[];
  problems: string[];
}

/** The files that say how imports resolve. Absolute. */
export interface ProjectFiles {
  /** A `deno.json` or `deno.jsonc`, then whatever else the bundler reads. */
  configs: string[];
  denoJson?: string;
  /** The folder in which packages are installed, for a project with only a `package.json`. */
  nodeModules?: string;
}

export interface Shipment {
  manifest: Manifest;
  entries: Entry[];
  skills: ShippedSkill[];
  files: Record<Group, ShippedFile[]> & { workflows: ShippedWorkflow[] };
  project: ProjectFiles;
}

/** Each file of these groups once. */
export function filesOf({ files }: Shipment, groups: readonly Group[]): ShippedFile[] {
  return [...new Map(groups.flatMap((group) => files[group]).map((file) => [file.path, file])).values()];
}

export function typeScriptOf(shipment: Shipment, groups: readonly Group[]): ShippedFile[] {
  return filesOf(shipment, groups).filter(({ path }) => path.endsWith(".ts"));
}

import type { Package } from "../advisories/advisories.ts";
import type { KindName } from "../extensions/kinds.ts";
import type { Contents } from "./contents.ts";
import type { FileFacts, ProjectFiles } from "./shipment.ts";

export interface BuildEntry {
  /** Absolute. */
  path: string;
  kind: KindName;
  hasDefault: boolean;
}

/** An entry has a bundle or an error. One with a bundle has contents, or a reason why importing it failed. */
export interface BuiltEntry {
  /** One module, in pieces. Bundles that have a long piece in common hold the same array for it. */
  bundle?: Uint8Array[];
  error?: string;
  contents?: Contents;
  thrown?: string;
}

export interface Build {
  /** The npm packages other than zod that the entries import. Known well before the bundles are. */
  packages: Promise<Package[]>;
  /** In the order of the request. */
  entries: Promise<BuiltEntry[]>;
}

export interface StyleRequest {
  tool: "fmt" | "lint";
  fix: boolean;
  /** Absolute. */
  files: string[];
  config?: string;
}

export interface TestRequest {
  /** Absolute. */
  files: string[];
  /** The specifiers that they and the code under test import. */
  imports: string[];
  project: ProjectFiles;
}

/** What packaging needs of this machine. */
export interface Toolchain {
  /** `undefined` if nothing is there. */
  inspect(path: string): FileFacts | undefined;
  /** Bundles the entries, and imports them in another process. */
  build(entries: BuildEntry[], project: ProjectFiles): Build;
  style(request: StyleRequest): Promise<{ ok: boolean; output: string }>;
  /** Runs the tests with all the user's rights. */
  test(request: TestRequest): Promise<{ ok: boolean; output: string }>;
}

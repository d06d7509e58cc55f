import type { Fields } from "../common/values.ts";
import type { Channel } from "../packaging/names.ts";

/** An extension as a registry lists it. Keys that we do not know are kept. */
export interface ExtensionRecord extends Fields {
  name: string;
  description: string;
  /** The latest stable version. */
  latestVersion: string | null;
  latestRc: string | null;
  latestBeta: string | null;
  dependencies: string[];
  deprecatedAt: string | null;
  deprecationReason: string | null;
  supersededBy: string | null;
  isPrivate: boolean;
}

export const METADATA_LISTS = [
  "models",
  "extensions",
  "workflows",
  "vaults",
  "drivers",
  "datastores",
  "reports",
  "skills",
] as const;

/** What a version holds, as its author's `push` described it. */
export type ContentMetadata = Record<typeof METADATA_LISTS[number], Fields[]>;

export interface Identity extends Fields {
  /** Absent for a collective's token. */
  username?: string;
  collectives: string[];
}

export const SEARCH_SORTS = ["relevance", "new", "updated", "name"] as const;

/** Ours, beyond the protocol: tells a registry which upload a confirmation is about. Others ignore it. */
export const CHECKSUM_HEADER = "swamp-archive-sha256";

export interface SearchRequest {
  query?: string;
  collective?: string;
  platforms?: string[];
  labels?: string[];
  contentTypes?: string[];
  channels?: Channel[];
  sort?: typeof SEARCH_SORTS[number];
  page?: number;
  perPage?: number;
}

export interface SearchPage {
  extensions: ExtensionRecord[];
  meta: { total: number; page: number; perPage: number };
}

export interface Publication {
  name: string;
  version: string;
  description: string;
  dependencies: string[];
  platforms: string[];
  labels: string[];
  repository?: string;
  releaseNotes?: string;
  binaries?: string[];
  channel?: Channel;
}

export type Change = "yank" | "unyank" | "deprecate" | "undeprecate" | "promote";

/**
 * One registry, as the user in force. What does not exist is `undefined`. Any other failure is a `SwampError`, with the
 * code `network_error` if no answer came, `not_authenticated` for a missing or refused key, and else `registry_error`.
 * No text that it gives, in an answer or an error, holds a character that a terminal would obey.
 */
export interface Registry {
  readonly url: string;
  /** Absent if there is no key for this registry. With a key from the environment, nothing is known of its owner. */
  readonly credentials?: { username?: string; collectives: string[] };
  whoami(): Promise<Identity>;
  record(name: string): Promise<ExtensionRecord | undefined>;
  latest(name: string, channel?: Channel): Promise<{ version: string; metadata: ContentMetadata } | undefined>;
  checksum(name: string, version: string, channel?: Channel): Promise<string | undefined>;
  /** The archive's bytes as they arrive, with progress shown. */
  download(name: string, version: string, channel?: Channel): Promise<AsyncIterable<Uint8Array> | undefined>;
  search(request: SearchRequest): Promise<SearchPage>;
  /** Announces, uploads with progress shown, and confirms. */
  publish(
    publication: Publication,
    archive: Uint8Array<ArrayBuffer>,
    metadata: ContentMetadata,
  ): Promise<{ extensionId: string }>;
  /** Changes how an extension, or one version of it, is listed. Gives the registry's answer. */
  change(change: Change, target: { name: string; version?: string }, body?: Fields): Promise<Fields>;
  /** Gives a session, which is good for `createKey`. `user` is a name or an e-mail address. */
  signIn(user: string, password: string): Promise<string>;
  createKey(session: string, keyName: string): Promise<{ id: string; key: string }>;
}

// What a registry of our own keeps.
import type { Fields } from "../common/values.ts";
import { compareVersions } from "../models/type_version.ts";
import type { Channel } from "../packaging/names.ts";
import type { ContentMetadata, ExtensionRecord } from "./registry.ts";

/** A key, of which only the hash is kept. */
export interface Token {
  id: string;
  user: string;
  /** Besides the one that is named like the user. */
  collectives: string[];
  createdAt: string;
  revokedAt: string | null;
}

export interface Listing extends ExtensionRecord {
  id: string;
  namespace: string;
  platforms: string[];
  labels: string[];
  contentTypes: string[];
  contentNames: string[];
  createdAt: string;
  updatedAt: string;
  yankedAt: string | null;
}

export interface Release {
  version: string;
  channel: Channel;
  checksum: string;
  publishedAt: string;
  publishedBy: string;
  yankedAt: string | null;
  yankReason: string | null;
}

/** A push between its first step and its last. */
export interface Upload {
  /** The hash of the secret in its address. */
  id: string;
  tokenId: string;
  name: string;
  version: string;
  /** The hash of what was announced. */
  announced: string;
  /** Set once the whole archive is on disk; then it never changes. */
  checksum: string | null;
}

/**
 * One folder's tokens, listings and archives. Several processes may use it at once. A change is on disk when its call,
 * or the `atomically` around it, returns.
 */
export interface RegistryStore extends Disposable {
  /** Signs the addresses of archives. */
  readonly secret: string;
  /** All of the changes or none, with no other writer in between. */
  atomically<T>(work: () => T): T;
  addToken(token: Token, keyHash: string): void;
  tokens(): Token[];
  /** Never a revoked one. */
  tokenFor(keyHash: string): Token | undefined;
  revokeToken(id: string, at: string): void;
  listing(name: string): Listing | undefined;
  listings(): Listing[];
  saveListing(listing: Listing): void;
  countPull(name: string): void;
  /** Newest first. */
  releases(name: string): Release[];
  metadata(name: string, version: string): ContentMetadata;
  /** Takes the upload's file as the archive. `notes` are kept and not read. */
  addRelease(upload: Upload, release: Release, metadata: ContentMetadata, notes: Fields): void;
  /** Only its channel and whether it is yanked can change. */
  updateRelease(name: string, release: Release): void;
  addUpload(upload: Upload): void;
  /** Those that have not expired, newest first. */
  uploads(where: { id: string } | { tokenId: string; name: string; version: string }): Upload[];
  /** Gives `false` if it was filled meanwhile, or is gone. What the stream throws is passed on. */
  fillUpload(id: string, bytes: AsyncIterable<Uint8Array>): Promise<boolean>;
  readUpload(id: string): ReadableStream<Uint8Array>;
  dropUpload(id: string): void;
  /** Removes the uploads that have expired, and what a crash left of others. */
  sweep(): void;
  archive(checksum: string): { size: number; read(): ReadableStream<Uint8Array> };
}

export function collectivesOf({ user, collectives }: Token): string[] {
  return [...new Set([user, ...collectives])];
}

export function newestFirst(a: Release, b: Release): number {
  return compareVersions(b.version, a.version);
}

/** The key of a listing that holds each channel's latest version. */
export const LATEST_KEY = { stable: "latestVersion", rc: "latestRc", beta: "latestBeta" } as const;

export function latestOn(channel: string, releases: Release[]): Release | undefined {
  return releases.find((release) => release.channel === channel && !release.yankedAt);
}

/** 256 random bits, safe in an address and in a header. */
export function newSecret(): string {
  return crypto.getRandomValues(new Uint8Array(32)).toHex();
}

// The three steps of a push.
import type { Hono } from "hono";
import { SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { Turns } from "../../domain/common/turns.ts";
import { canonicalJson, type Fields } from "../../domain/common/values.ts";
import { compareVersions } from "../../domain/models/type_version.ts";
import { ARCHIVE_LIMITS } from "../../domain/packaging/archives.ts";
import { CONTENT_KINDS, type Manifest, PUBLISHED_FIELDS } from "../../domain/packaging/manifest.ts";
import { collectiveOf } from "../../domain/packaging/names.ts";
import { METADATA_SCHEMAS, toMetadata } from "../../domain/registry/answers.ts";
import { type Listing, newSecret, type Token, type Upload } from "../../domain/registry/hosted.ts";
import { CHECKSUM_HEADER, type ContentMetadata, type Publication } from "../../domain/registry/registry.ts";
import { listOf, record, TEXT } from "../../domain/schemas/shapes.ts";
import { vetSources } from "../../libswamp/archives/vet_sources.ts";
import { openArchives } from "../../wiring/archives.ts";
import { bytesOf, refuse } from "../http/requests.ts";
import { addressFor, bodyOf, CHANNEL, type Env, EXTENSIONS } from "./requests.ts";
import { relist, requireMember, type Site, tokenOf } from "./requests.ts";

type Announcement = Partial<Publication> & Pick<Publication, "name" | "version"> & { contentMetadata?: Fields };

const { name: NAME, version: VERSION, ...OPTIONAL } = PUBLISHED_FIELDS;
const ANNOUNCEMENT = record({ name: NAME, version: VERSION }, {
  ...OPTIONAL,
  binaries: listOf(TEXT),
  channel: CHANNEL,
  contentMetadata: record({}, METADATA_SCHEMAS),
});
const CONFIRM_LIMIT = 32_000_000;
/** All that an announcement may come to, so that its metadata alone can be large. */
const ANNOUNCE_LIMIT = 100_000;
const LONGEST_REFERENCE = 255;
/** Each may unpack to hundreds of megabytes. */
const VETTED_AT_ONCE = 2;

const UNSET = `homepageUrl license latestVersion latestRc latestBeta yankedAt yankReason deprecatedAt deprecatedByUserId
  deprecationReason supersededBy repositoryVerified repositoryVerifiedAt repositoryVerifiedUrl score`.split(/\s+/);

export function routePublishing(app: Hono<Env>, site: Site): void {
  const { store } = site;
  const vetting = new Turns(VETTED_AT_ONCE);

  app.post(`${EXTENSIONS}/push`, async (c) => {
    const [token, body] = [tokenOf(c), await bodyOf<Announcement>(c, ANNOUNCEMENT, ANNOUNCE_LIMIT)];
    admit(site, token, body);
    const [{ name, version }, secret] = [body, newSecret()];
    const [id, announced] = [await sha256(secret), await sha256(summary(body))];
    store.addUpload({ id, tokenId: token.id, name, version, announced, checksum: null });
    const uploadUrl = `${addressFor(c, site)}/uploads/${secret}`;
    return c.json({ uploadUrl, s3Key: `uploads/${id}`, extensionId: await idOf(name) });
  });

  app.put("/uploads/:secret", async (c) => {
    const [upload] = store.uploads({ id: await sha256(c.req.param("secret")) });
    if (!upload) refuse(404, "this upload address is wrong, or has expired");
    const filled = !upload.checksum && await store.fillUpload(upload.id, bytesOf(c, ARCHIVE_LIMITS.compressed));
    return filled ? c.json({ message: "Uploaded" }) : refuse(409, "this upload address was used already, or expired");
  });

  app.post(`${EXTENSIONS}/confirm`, async (c) => {
    const [token, body] = [tokenOf(c), await bodyOf<Announcement>(c, ANNOUNCEMENT, CONFIRM_LIMIT)];
    const { name, version } = body;
    if (summary(body).length > 2 * ANNOUNCE_LIMIT) refuse(413, "the body is too large besides its content metadata");
    const [extensionId, announced] = [await idOf(name), await sha256(summary(body))];
    await vetting.take(async () => {
      // One key may be pushing twice at once. Our client says which archive is its own; for others, this is a guess.
      const own = store.uploads({ tokenId: token.id, name, version })
        .filter(({ checksum }) => checksum && checksum === (c.req.header(CHECKSUM_HEADER) ?? checksum));
      const upload = own.find((each) => each.announced === announced) ?? own.at(0);
      try {
        admit(site, token, body);
        if (!upload) refuse(422, `nothing was uploaded for ${name}@${version} with this key`);
        const vetted = await vet(site, upload);
        store.atomically(() => publish(site, token, body, { extensionId, upload, ...vetted }));
      } finally {
        if (upload) store.dropUpload(upload.id);
      }
    });
    return c.json({ extensionId, name, version }, 201);
  });
}

function summary(body: Announcement): string {
  return canonicalJson({ ...body, contentMetadata: undefined });
}

/** Known before the extension exists, and the same for whoever wins a race. */
async function idOf(name: string): Promise<string> {
  return `ext-${(await sha256(name)).slice(0, 24)}`;
}

function admit({ store }: Site, token: Token, { name, version }: Announcement): void {
  if (name.length + version.length > LONGEST_REFERENCE) {
    refuse(422, `name and version together take at most ${LONGEST_REFERENCE} characters`);
  }
  requireMember(token, name);
  if (store.listing(name)?.yankedAt) refuse(403, `${name} is yanked as a whole; unyank it before pushing`);
  // 2026.01.02.01 is 2026.01.02.1 to whatever orders versions.
  const taken = store.releases(name).find((release) => compareVersions(release.version, version) === 0);
  if (taken) refuse(409, `${name}@${taken.version} is already published, and never changes; push a higher version`);
}

/** The checks of a pull. */
async function vet({ host, store }: Site, upload: Upload): Promise<{ manifest: Manifest; checksum: string }> {
  const archive = await openArchives(host).receive(store.readUpload(upload.id));
  try {
    const unpacked = await archive.unpack(upload.name);
    const { manifest } = unpacked;
    if (manifest.version !== upload.version) {
      refuse(422, `the archive's manifest has the version ${manifest.version}, not ${upload.version}`);
    }
    vetSources(host.files, unpacked);
    return { manifest, checksum: archive.checksum };
  } catch (error) {
    if (error instanceof SwampError && error.code !== "io_error") refuse(422, error.message);
    throw error;
  } finally {
    archive.discard();
  }
}

function publish(
  site: Site,
  token: Token,
  body: Announcement,
  vetted: { extensionId: string; upload: Upload; manifest: Manifest; checksum: string },
): void {
  // Again, now that no other push can come between.
  admit(site, token, body);
  const { name, version, channel = "stable", releaseNotes, binaries } = body;
  const { description = "", repository = null, platforms = [], labels = [], dependencies = [] } = body;
  const [now, metadata] = [isoTime(), toMetadata(body.contentMetadata)];
  const release = { version, channel, checksum: vetted.checksum, publishedAt: now, publishedBy: token.user };
  const notes = { releaseNotes, binaries };
  site.store.addRelease(vetted.upload, { ...release, yankedAt: null, yankReason: null }, metadata, notes);
  const known = site.store.listing(name) ?? {
    id: vetted.extensionId,
    name,
    namespace: `@${collectiveOf(name)}`,
    author: { username: token.user, displayName: token.user },
    createdAt: now,
    ...Object.fromEntries(UNSET.map((key) => [key, null])),
  };
  const described = { description, repository, platforms, labels, dependencies };
  relist(site, { ...known, ...described, ...contentsOf(vetted.manifest, metadata) } as Listing, now);
}

function contentsOf(manifest: Manifest, metadata: ContentMetadata): Pick<Listing, "contentTypes" | "contentNames"> {
  const names = CONTENT_KINDS.flatMap((kind) => metadata[kind].map(({ type, name }) => type ?? name));
  return {
    contentTypes: CONTENT_KINDS.filter((kind) => manifest[kind].length || metadata[kind].length),
    contentNames: [...new Set(names)].filter((name): name is string => typeof name === "string" && name !== ""),
  };
}

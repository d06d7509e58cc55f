import assert from "node:assert/strict";
import * as fc from "fast-check";
import { createTarPacker, packTar } from "modern-tar";
import { dirname, join, relative } from "pathe";
import { holds } from "../../../integration/support/unit.ts";
import { SwampError } from "../../domain/common/errors.ts";
import { sha256 } from "../../domain/common/hash.ts";
import { encodeText } from "../../domain/common/text.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import { diskReader } from "../files/disk_reader.ts";
import { packArchive } from "./pack.ts";
import { receiveArchive } from "./receive.ts";

const SILENT = { level: "info", log() {}, progress() {} };
const MANIFEST = encodeText('manifestVersion: 1\nname: "@acme/kit"\nversion: "2026.01.02.1"\nmodels: [a.ts]\n');

const gzip = (stream) => new Response(stream.pipeThrough(new CompressionStream("gzip"))).bytes();
const file = (name, body = encodeText("x")) => ({ header: { name, size: body.length }, body });
const link = (name, linkname, type = "symlink") => ({ header: { name, size: 0, type, linkname } });
const tarOf = (...entries) => packTar([file("extension/manifest.yaml", MANIFEST), ...entries]);
const archiveOf = async (...entries) => gzip(ReadableStream.from([await tarOf(...entries)]));

/** Every file that unpacking left in the private folder, by path, besides the archive itself. */
async function unpack(bytes, name = "@acme/kit") {
  const received = await receiveArchive(ReadableStream.from([bytes]), SILENT);
  const written = () => walkFiles(diskReader, dirname(received.path)).filter((path) => path !== received.path);
  try {
    assert.equal(received.checksum, await sha256(bytes));
    const { folder, files } = await received.unpack(name).catch((error) => {
      assert.deepEqual(written(), [], "a refusal comes before any write");
      throw error;
    });
    assert.deepEqual(written().map((path) => relative(folder, path)).sort(), files.map(({ path }) => path).sort());
    for (const { path } of files) {
      assert.ok(Deno.realPathSync(join(folder, path)).startsWith(Deno.realPathSync(folder)));
    }
    return Object.fromEntries(
      files.map(({ path, executable }) => [path, [Deno.readFileSync(join(folder, path)), executable]]),
    );
  } finally {
    received.discard();
  }
}

const refused = (bytes, pattern, name) =>
  assert.rejects(unpack(bytes, name), (error) => error instanceof SwampError && pattern.test(error.message));

Deno.test("pack, then unpack, gives the same files", async () => {
  const segment = fc.oneof(fc.stringMatching(/^[a-z][a-z0-9 ._-]{0,60}$/), fc.constantFrom("config..json", "é日本"));
  const paths = fc.array(segment, { minLength: 1, maxLength: 5 }).map((parts) => `files/${parts.join("/")}.f`);
  const trees = fc.dictionary(paths, fc.tuple(fc.uint8Array({ maxLength: 2000 }), fc.boolean()), { maxKeys: 8 });
  await holds(
    fc.asyncProperty(trees, async (tree) => {
      const all = { ...tree, "manifest.yaml": [MANIFEST, false] };
      const members = Object.entries(all)
        .map(([path, [bytes, executable]]) => ({ path, content: () => bytes, mode: executable ? 0o755 : undefined }));
      const bytes = await packArchive(members);
      assert.deepEqual(await unpack(bytes), all);
      assert.deepEqual(await packArchive(members.toReversed()), bytes);
    }),
    40,
  );
});

Deno.test("whatever its entries are named, an archive is refused or stays in its folder", async () => {
  const parts = fc.array(fc.constantFrom("..", ".", "", "a", "b", "a", "..a", "._a", "a\\..", "\\"), { maxLength: 4 });
  const names = fc.tuple(
    fc.constantFrom("extension/", "extension/", "extension/files/", "./extension/", "/", ""),
    parts,
  )
    .map(([start, rest]) => start + rest.join("/")).filter((name) => /[^/]$/.test(name));
  const entries = fc.oneof(
    names.map((name) => file(name)),
    fc.tuple(names, parts, fc.constantFrom("symlink", "link")).map(([name, to, type]) =>
      link(name, to.join("/") || ".", type)
    ),
  );
  const outcomes = new Set();
  await holds(
    fc.asyncProperty(fc.array(entries, { minLength: 1, maxLength: 3 }), async (list) => {
      const files = await unpack(await archiveOf(...list)).catch((error) =>
        assert.ok(error instanceof SwampError, error)
      );
      outcomes.add(files ? Math.min(Object.keys(files).length, 2) : "refused");
      if (list.some(({ header }) => /^\/|(^|[/\\])\.\.([/\\]|$)/.test(header.name))) assert.equal(files, undefined);
    }),
    200,
  );
  assert.equal(outcomes.size, 3);
});

Deno.test("a link that leads out refuses the archive, also by way of another; others are skipped", async () => {
  await refused(await archiveOf(link("extension/door", "/tmp")), /door/);
  await refused(await archiveOf(link("extension/a/door", "../../..")), /door/);
  await refused(await archiveOf(link("extension/door", "a/b/up/../.."), link("extension/a/b/up", "../..")), /door/);
  const harmless = [
    link("extension/alias", "manifest.yaml"),
    link("extension/loop", "loop"),
    link("extension/hard", "/x", "link"),
  ];
  const files = await unpack(await archiveOf(...harmless, file("extension/._a"), file("other/a")));
  assert.deepEqual(Object.keys(files), ["manifest.yaml"]);
});

Deno.test("what is no whole archive of this extension is refused", async () => {
  const whole = await archiveOf(file("extension/files/a", crypto.getRandomValues(new Uint8Array(5000))));
  await refused(whole, /names @acme\/kit, not @acme\/other/, "@acme/other");
  for (const length of [0, 10, 3000, whole.length - 4]) await refused(whole.slice(0, length), /cut off/);
  await refused(await tarOf(), /no gzipped tar/);
  await refused(await gzip(ReadableStream.from([encodeText("<html>".repeat(200))])), /no gzipped tar/);
  await refused(await gzip(ReadableStream.from([(await tarOf(file("extension/a"))).slice(0, 1536)])), /cut off/);
  await refused(
    await gzip(ReadableStream.from([await packTar([file("extension/a")])])),
    /no extension\/manifest\.yaml/,
  );
  await refused(await archiveOf(file("extension/a"), file("extension/./a")), /twice/);
  await refused(await archiveOf(file("extension/a"), file("extension/a/b")), /both a file and a folder/);
  await refused(await archiveOf(file("extension/\x1b[2J")), /control character/);
});

Deno.test("an archive past a limit is refused", async () => {
  await refused(
    await archiveOf(...Array.from({ length: 10_000 }, (_, n) => link(`extension/${n}`, "."))),
    /10000 entries/,
  );

  // The header is enough: none of the content has to be read.
  const { readable, controller } = createTarPacker();
  controller.add({ name: "extension/huge", size: 500_000_001 });
  const { value: header } = await readable.getReader().read();
  await refused(await gzip(ReadableStream.from([header, new Uint8Array(4_000_000)])), /500 MB unpacked/);

  async function* endless() {
    for (const piece = new Uint8Array(10_000_000);;) yield piece;
  }
  await assert.rejects(receiveArchive(endless(), SILENT), /100 MB compressed/);
});

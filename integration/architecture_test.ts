// The layers, held against the real module graph. There is no list of exceptions.
import assert from "node:assert/strict";
import { dirname, join, relative } from "pathe";
import { run } from "../scripts/build/run.ts";
import { walkFiles } from "../src/domain/files/paths.ts";
import { pathOfUrl } from "../src/infrastructure/extensions/urls.ts";
import { diskReader } from "../src/infrastructure/files/disk_reader.ts";
import { PROJECT } from "./support/sandbox.ts";

const MAY_IMPORT = {
  domain: [],
  libswamp: ["domain"],
  infrastructure: ["domain"],
  wiring: ["domain", "infrastructure"],
  serve: ["domain", "libswamp", "wiring"],
  cli: ["domain", "libswamp", "wiring", "serve"],
  testing: ["domain", "libswamp"],
};

const sources = walkFiles(diskReader, join(PROJECT, "src")).filter((path) => /(?<!_test)\.ts$/.test(path));
const name = (url) => url.startsWith("file:") ? relative(PROJECT, pathOfUrl(url)) : url;
const layerOf = (file) => /^src\/(\w+)/.exec(file)?.[1];

/** Every import, those of types and the dynamic ones included. */
const imports = await (async () => {
  const all = `data:application/javascript,${
    encodeURIComponent(sources.map((path) => `import ${JSON.stringify(`file://${path}`)};`).join(""))
  }`;
  const { modules } = JSON.parse(await run(Deno.execPath(), ["info", "--json", all]));
  return modules.filter(({ specifier }) => specifier.startsWith("file:")).flatMap(({ specifier, dependencies = [] }) =>
    dependencies.map(({ code, type, isDynamic }) => ({
      from: name(specifier),
      to: name((code ?? type).specifier),
      eager: Boolean(code) && !isDynamic,
    }))
  );
})();

function violations(edges) {
  return edges.filter(({ from, to }) =>
    layerOf(to)
      ? ![layerOf(from), ...MAY_IMPORT[layerOf(from)]].includes(layerOf(to))
      : !/^(npm:|node:|\.claude\/)/.test(to)
  );
}

/** The folders that lie on a cycle or between two: what is left once all with no way in or no way out are gone. */
function cycles(edges) {
  let left = edges.map(({ from, to }) => [dirname(from), dirname(to)]).filter(([from, to]) => from !== to);
  for (let before = Infinity; left.length < before;) {
    before = left.length;
    const [starts, ends] = [0, 1].map((side) => new Set(left.map((edge) => edge[side])));
    left = left.filter(([from, to]) => ends.has(from) && starts.has(to));
  }
  return [...new Set(left.map((edge) => edge.join(" -> ")))];
}

/** All that is loaded with a file, before any `import()`. */
function loadedWith(file) {
  const found = new Set([file]);
  for (const next of found) imports.forEach(({ from, to, eager }) => from === next && eager && found.add(to));
  return [...found];
}

Deno.test("the rules find what they look for", () => {
  const outward = { from: "src/domain/a/a.ts", to: "src/cli/b/b.ts" };
  const inward = { from: outward.to, to: outward.from };
  assert.deepEqual(violations([outward, inward]), [outward]);
  assert.equal(cycles([outward, inward]).length, 2);
  assert.deepEqual(cycles([inward]), []);
  assert.ok(new Set(imports.map(({ from }) => from)).size > sources.length * 0.8, "the graph covers the source");
});

Deno.test("imports point inward", () => assert.deepEqual(violations(imports), []));

Deno.test("no folders import each other in a cycle", () => assert.deepEqual(cycles(imports), []));

Deno.test("the domain and the library reach the world through ports alone", () => {
  const inner = sources.filter((path) => ["domain", "libswamp"].includes(layerOf(relative(PROJECT, path))));
  const code = (path) => Deno.readTextFileSync(path).replace(/\/\*[^]*?\*\/|\/\/ .*|"(?!node:)[^"\n]*"/g, "");
  const direct = /(?<![\w.])(Deno|console|process)\.\w|(?<![\w.])fetch\(|"node:/;
  assert.deepEqual(inner.filter((path) => direct.test(code(path))), []);
});

Deno.test("the start of the program loads no library, no adapter and no use case", () => {
  const heavy = loadedWith("src/cli/main/run_cli.ts").filter((file) =>
    /^(node:|npm:(?!\/?(fast|pathe))|src\/(infrastructure|libswamp))/.test(file)
  );
  assert.deepEqual(heavy, []);
});

Deno.test("opening a repository and running a method load neither zod, CEL, LogTape nor a module of Node", () => {
  const loaded = ["src/cli/main/open.ts", "src/cli/model/run.ts"].flatMap(loadedWith);
  assert.ok(loaded.includes("src/libswamp/run/run_method.ts"));
  assert.deepEqual(loaded.filter((file) => /^node:|zod@|cel-js|logtape|builder\.ts/.test(file)), []);
});

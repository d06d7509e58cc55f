import assert from "node:assert/strict";
import { Sandbox } from "../../../integration/support/sandbox.ts";
import { refusal } from "../../../integration/support/unit.ts";
import { importMap, readProject } from "./project.ts";
import { fileUrl } from "./urls.ts";

/** The project of these files, which are given nearest first, with the repository's URL cut from its text. */
function projectOf(files: Record<string, unknown>) {
  const texts = Object.entries(files).map((
    [name, value],
  ) => [name, typeof value === "string" ? value : JSON.stringify(value)]);
  using box = new Sandbox(Object.fromEntries(texts));
  const project = readProject(Object.keys(files).map((name) => box.path(name)));
  return JSON.parse(JSON.stringify(project).replaceAll(fileUrl(box.repo), "").replaceAll(box.repo, ""));
}

Deno.test("the nearest deno.json wins over its workspace's, and that over package.json", () => {
  const { imports, compilerOptions } = projectOf({
    "a/b/deno.jsonc":
      '{ "imports": { "x": "./x.ts" }, /* emit */ "compilerOptions": { "jsx": "react", "strict": true } }',
    "a/deno.json": { imports: { passedOver: "./no.ts" } },
    "deno.json": { workspace: ["a/b"], imports: { x: "./no.ts", y: "./y.ts" } },
    "package.json": { dependencies: { y: "1", z: "^2.1" } },
  });
  assert.deepEqual(imports, { x: "/a/b/x.ts", y: "/y.ts", z: "npm:z@^2.1" });
  assert.deepEqual(compilerOptions, { jsx: "react" });
});

Deno.test("a linked import map is read from its own folder", () => {
  const { scopes, linkedFiles } = projectOf({
    "deno.json": { importMap: "maps/one.json" },
    "maps/one.json": { scopes: { "../old/": { x: "./x.ts" } } },
  });
  assert.deepEqual([scopes, linkedFiles], [{ "/old/": { x: "/maps/x.ts" } }, ["/maps/one.json"]]);
});

Deno.test("a dependency becomes a specifier if it fits one, else a range, and a folder or address neither", () => {
  const dependencies = {
    "@a/b": "~1.2.3",
    any: "",
    alias: "npm:@c/d@2",
    wide: ">=2.0.0 <3",
    up: ">=1",
    or: "1||2",
    dir: "file:../x",
    git: "me/repo",
  };
  const { imports, ranges } = projectOf({ "package.json": { dependencies } });
  assert.deepEqual(imports, { "@a/b": "npm:@a/b@~1.2.3", any: "npm:any@*", alias: "npm:@c/d@2" });
  assert.deepEqual(ranges, { wide: ">=2.0.0 <3", up: ">=1", or: "1||2" });
});

Deno.test("a malformed deno.json is refused by name, and a malformed package.json only noted", () => {
  for (const config of ["{ x", { scopes: { "http://[": {} } }, { imports: { x: "//[" } }, { importMap: "a\0b" }]) {
    assert.throws(() => projectOf({ "deno.json": config }), refusal("invalid_file", "deno.json"));
  }
  assert.match(projectOf({ "package.json": "{\n x" }).unreadable, /^\/package\.json:2:2: /);
});

Deno.test("the import map leads zod 4 to the shared one, and a package's name to the paths inside it", () => {
  const project = { ...readProject([]), imports: { v: "npm:zod@4.1.0", old: "npm:zod@3", fp: "jsr:@a/fp@1" } };
  const { imports } = JSON.parse(importMap(project, ["npm:zod@^4.2", "npm:zod@3"]));
  assert.deepEqual(["v", "npm:zod@^4.2", "old", "npm:zod@3", "fp/"].map((key) => imports[key]), [
    "./zod.js",
    "./zod.js",
    "npm:zod@3",
    undefined,
    "jsr:/@a/fp@1/",
  ]);
});

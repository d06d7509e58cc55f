import assert from "node:assert/strict";
import { ancestors, isInside, relativePath } from "./paths.ts";

Deno.test("a folder holds itself and what is below it, not a sibling with a longer name", () => {
  const paths = ["/a/b", "/a/b/c", "/a/bc", "/a"];
  assert.deepEqual(paths.map((path) => isInside("/a/b", path)), [true, true, false, false]);
  assert.ok(isInside("/", "/a"));
});

Deno.test("ancestors end at the top, or else at the root", () => {
  assert.deepEqual(ancestors("/a/b/c", "/a"), ["/a/b/c", "/a/b", "/a"]);
  assert.deepEqual(ancestors("/a/b", "/x"), ["/a/b", "/a", "/"]);
});

Deno.test("a relative path is in its shortest form", () => {
  const paths = ["/a/b/c", "/a/b/../c", "/a//b/", "/ab", "/a"];
  assert.deepEqual(paths.map((path) => relativePath("/a", path)), ["b/c", "c", "b", "../ab", ""]);
});

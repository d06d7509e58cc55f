// The executable's zod is rewritten to make its parts late. What works on the published library must work on it.
import assert from "node:assert/strict";
import * as zod from "zod";
import { computing } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

/** Runs here on the library as published, and from its text in an extension. */
function survey(all) {
  const { z } = all;
  const outline = (space, depth) =>
    Object.keys(space).sort().map((name) => {
      const value = space[name];
      const isSpace = depth && /^(core|util|regexes|iso|coerce|locales|JSONSchema|z)$/.test(name);
      const shown = isSpace ? outline(value, depth - 1) : value instanceof RegExp ? String(value) : typeof value;
      return [name, shown, value === space[name]];
    });
  const outcome = (schema, value) => {
    const { data, error } = schema.safeParse(value);
    return [String(data), error?.issues.map(({ message }) => message), error instanceof z.ZodError];
  };
  const kinds = ["string", "email", "uuid", "ipv6", "base64", "int", "bigint", "date", "stringbool", "json", "never"];
  const made = [...kinds.map((kind) => z[kind]()), z.iso.date(), z.coerce.number(), z.hash("md5", { enc: "base64" })];
  const fromJson = z.fromJSONSchema({ type: "object", properties: { n: { type: "integer", minimum: 2 } } });
  const english = [
    ...made.flatMap((one) => ["7", "true", 7].map((it) => outcome(one, it))),
    outcome(fromJson, { n: 1 }),
  ];
  const french = z.string().safeParse(1, { error: z.locales.fr().localeError }).error.issues[0].message;
  class Own extends z.ZodString {}
  return {
    names: outline(all, 3),
    english,
    french,
    json: z.toJSONSchema(z.object({ a: z.enum(["x"]).meta({ title: "A" }), b: z.tuple([z.url()]).optional() })),
    same: [all.default === z, all.ZodString === z.ZodString, z.locales === z.core.locales, z.util === z.core.util],
    wrapped: new Proxy(z, { get: (whole, name) => (...given) => whole[name](...given) }).string().parse("a"),
    classes: [z.string() instanceof z.core.$ZodType, new Own({ type: "string" }).parse("a"), z.ZodObject.name],
  };
}

Deno.test("an extension finds in zod what the published library has, in this process and in the sandbox", async () => {
  using box = new Sandbox(computing("m", `(${survey})(globalThis.__swamp_zod)`));
  const expected = JSON.parse(JSON.stringify(survey(zod)));
  assert.match(expected.french, /attendu/);
  for (const driver of ["raw", "sandbox"]) {
    const { dataArtifacts } = await box.ok(`model method run m run --driver ${driver}`);
    assert.deepEqual(dataArtifacts[0].attributes.value, expected, driver);
  }
});

Deno.test("what loads late does not go through what an extension has replaced", async () => {
  const french = `(Deno.readTextFileSync = () => "a stub", typeof z.locales.fr().localeError)`;
  using box = new Sandbox(computing("m", french));
  assert.equal(await box.value("m"), "function");
});

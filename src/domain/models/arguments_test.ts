import assert from "node:assert/strict";
import { z } from "zod";
import { refusal } from "../../../integration/support/unit.ts";
import { assertMethodTakes, checkArguments, inheritedGlobals, routeInputs } from "./arguments.ts";
import { inProcessType, type ModelCode } from "./in_process_type.ts";

const method = (schema: unknown) => ({ description: "", arguments: schema, execute() {} });
const code = {
  type: "@acme/queue",
  version: "2026.03.01.1",
  globalArguments: z.object({ region: z.string().default("eu"), size: z.number(), token: z.string() }),
  methods: {
    sync: method(z.object({ region: z.string(), dry: z.boolean() })),
    any: method(z.record(z.string(), z.unknown())),
  },
};
const type = inProcessType({ code: code as unknown as ModelCode });
const { description } = type;
const { sync, any } = description.methods;

Deno.test("global arguments are coerced and get defaults; missing ones pass, unknown and wrong ones do not", async () => {
  const check = (given: Record<string, unknown>) => checkArguments(type, undefined, given, { partial: true });
  assert.deepEqual(await check({ size: "3" }), { values: { region: "eu", size: 3 }, problems: [] });
  const { problems } = await check({ sise: 1, size: "big" });
  assert.deepEqual(problems.map(({ path }) => path), [["sise"], ["size"]]);
  assert.match(problems[0].message, /region, size, token/);
  assert.deepEqual(await check({ size: "3", token: "${{ x }}" }), {
    values: { size: 3, token: "${{ x }}" },
    problems: [],
  });
});

Deno.test("a global argument fills a method's of the same name, but not a record", () => {
  const globals = { region: "us", size: 1 };
  assert.deepEqual([inheritedGlobals(sync, globals), inheritedGlobals(any, globals)], [{ region: "us" }, {}]);
});

Deno.test("an input that the method lacks is refused, even the name of a global argument", () => {
  assert.throws(
    () => assertMethodTakes(description, sync, { size: 1 }),
    refusal("validation_failed", '"size"', "region, dry"),
  );
  assertMethodTakes(description, any, { size: 1 });
});

Deno.test("in a direct run an input goes to the method, else to the globals, else to a record", () => {
  assert.deepEqual(routeInputs(description, sync, { region: "us", size: "3" }), {
    own: { region: "us" },
    globals: { size: 3 },
  });
  assert.deepEqual(routeInputs(description, any, { x: 1, size: 3 }), { own: { x: 1 }, globals: { size: 3 } });
  assert.throws(() => routeInputs(description, sync, { x: 1 }), refusal("validation_failed", '"x"', "dry", "token"));
});

import assert from "node:assert/strict";
import { createEnvironment, Functions, parseExpression } from "./cel.ts";

function parsed(source: string) {
  const expression = parseExpression(source);
  if (expression instanceof Error) throw expression;
  return expression;
}

const evaluate = async (source: string) =>
  await parsed(source).evaluate({
    inputs: { n: 7, i: 1, none: null, "dry-run": true, list: ["a", "b"] },
    model: { "my-db": { input: { name: "my-db" } } },
    vault: new Functions({ get: (vault: string, key: string) => Promise.resolve(`${vault}|${key}`) }),
    data: new Functions({
      latest: (_model: string, name: string) => Promise.resolve(name === "none" ? null : { attributes: { name } }),
    }),
  });

const VALUES: Record<string, [string, unknown][]> = {
  "literals are ints, and numbers from outside are doubles": [
    ["[7 / 2, inputs.n / 2, 2 * inputs.n, inputs.n % 4, 10 - inputs.n, inputs.n + 1]", [3, 3.5, 14, 3, 3, 8]],
    ["[inputs.n == 7, inputs.n in [7], inputs.n > 6, inputs.list[inputs.i], string(inputs.n)]", [
      true,
      true,
      true,
      "b",
      "7",
    ]],
    ["size(inputs.list) + inputs.n", 9],
  ],
  "results are plain JSON": [
    ['[1, "a", {"k": [2u], "z": null}]', [1, "a", { k: [2], z: null }]],
    ['timestamp("2026-01-02T03:04:05Z")', "2026-01-02T03:04:05.000Z"],
    ['[duration("1h"), duration("1500ms"), duration("-1500ms")]', ["3600s", "1.5s", "-1.5s"]],
    ['timestamp("2026-01-02T00:00:00Z") - timestamp("2026-01-01T00:00:00Z")', "86400s"],
    ["inputs.n / 0", null],
  ],
  "bytes are UTF-8, and any of them can be read as JSON": [
    [String.raw`b"{\"a\": \"\x41\"}".json().a`, "A"],
    [`[b'{"a": "é€"}'.json().a, size(b"é"), b"é" == bytes("é")]`, ["é€", 2, true]],
    [`[(b"[1," + b"2]").json()[1], bytes('{"n": 7}').json().n / 2]`, [2, 3.5]],
    [`[".json()", {"json": 1}.json]`, [".json()", 1]],
  ],
  "optional access passes over null and missing keys": [
    ["[inputs.?gone, inputs.?n, inputs.none.?x, inputs[?'gone'].orValue(1), has(inputs.gone)]", [
      null,
      7,
      null,
      1,
      false,
    ]],
    ['data.latest("m", "none").?attributes.?x.orValue([])', []],
    ['data.latest("m", "none") == null ? "new" : "old"', "new"],
  ],
  "any key can be read": [
    ['inputs["dry-run"]', true],
    ["model.my-db.input.name", "my-db"],
    ['"model.my-db.input"', "model.my-db.input"],
  ],
  "vault.get takes bare words and all three quotes": [
    ['"Bearer " + vault.get(prod-secrets, db/password)', "Bearer prod-secrets|db/password"],
    ["vault.get( 'my vault' , `a, b)` ) + vault.get(\"v\",inputs.n)", "my vault|a, b)v|inputs.n"],
    ["'vault.get(a, b)'", "vault.get(a, b)"],
    ["'''it's vault.get(a, b)''' + vault.get(a, b)", "it's vault.get(a, b)a|b"],
  ],
  "data functions work nested and inside macros": [
    ['data.latest("m", data.latest("m", "x").attributes.name + "y").attributes.name', "xy"],
    ['inputs.list.map(n, data.latest("m", n).attributes.name)', ["a", "b"]],
    ['inputs.list.filter(n, data.latest("m", n).attributes.name == "b")', ["b"]],
    ['inputs.list.all(n, data.latest("m", n) != null) && size([data.latest("m", "a")]) == 1', true],
    ['[has(data.latest("m", "a").attributes.name), has(data.latest("m", "a").attributes.gone)]', [true, false]],
    ['cel.bind(r, data.latest("m", "a"), {"k": r.attributes.name})', { k: "a" }],
  ],
};

for (const [rule, cases] of Object.entries(VALUES)) {
  Deno.test(rule, async () => {
    for (const [source, value] of cases) assert.deepEqual(await evaluate(source), value, source);
  });
}

Deno.test("what the language lacks is an error", async () => {
  const sources = ['"a" + inputs.n', "inputs.gone", "inputs.none.x", "inputs.dry-run", "inputs.n ?? 1", "now()", ""];
  for (const source of [...sources, 'data.get("a", "b")', "github.sha", "inputs.toString", "data"]) {
    await assert.rejects(evaluate(source), Error, source);
  }
});

Deno.test("references come from the syntax tree", () => {
  const cases = {
    'tags.env.x + "env.Y"': ["tags.env.x"],
    'env.?A.orValue(inputs["b-c"])': ["env.A", "inputs.b-c"],
    "inputs.list.map(env, env.x + self.name)": ["inputs.list", "self.name"],
    "cel.bind(v, run.id, v + w)": ["run.id", "w"],
    "!a ? {b: [c]} : -d[e].f": ["a", "b", "c", "d", "e"],
    "type(a) == string && has(b.c)": ["a", "b.c"],
  };
  for (const [source, paths] of Object.entries(cases)) {
    assert.deepEqual(parsed(source).references.map(({ path }) => path.join(".")), paths);
  }
  assert.deepEqual(parsed('data.latest("m", "x").id').references[0].call, { name: "latest", subject: "m" });
});

Deno.test("each environment for an extension is its own", () => {
  const environment = createEnvironment().registerFunction("twice(double): double", (n: number) => n * 2);
  assert.equal(environment.evaluate("twice(n) + 1", { n: 2 }), 5);
  assert.throws(() => createEnvironment().evaluate("twice(1.0)"));
});

Deno.test("a mapping may have a key named constructor", async () => {
  for (const constructor of ["Ferrari", null, { name: "Ferrari" }]) {
    const car = { constructor, laps: 5 };
    const variables = { race: { cars: [car] }, data: new Functions({ latest: () => car }) };
    const expression = parsed("[race.cars[0].?laps, has(race.cars[0].constructor), race.cars.filter(c, c.laps > 1)]");
    assert.deepEqual(await expression.evaluate(variables), [5, true, [car]]);
    assert.deepEqual(expression.tryEvaluate(variables), [5, true, [car]]);
    assert.equal(await parsed('data.latest("m", "n").laps').evaluate(variables), 5);
  }
});

Deno.test("work past the limit is refused, however the expression hides it, and counts against no other", async () => {
  const doubled = (seed: string, twice: string) =>
    `cel.bind(a, ${seed}, ${`cel.bind(a, ${twice}, `.repeat(40)}a${")".repeat(41)}`;
  const text = doubled("'x'", "a + a");
  for (const source of [text, `size(${text}) > 0 || true`, doubled("[1]", "[a, a]")]) {
    await assert.rejects(evaluate(source), /limit of 20000000 steps/);
    assert.throws(() => parsed(source).tryEvaluate({}), /limit of 20000000 steps/);
  }
  const { evaluate: count, tryEvaluate } = parsed("size(l.map(x, text + text))");
  const [within, past] = [150, 170].map((length) => ({ l: Array(length).fill(1), text: "x".repeat(1_000_000) }));
  assert.throws(() => tryEvaluate(past), /limit/);
  assert.equal(tryEvaluate(within), 150);
  assert.deepEqual(await Promise.all([count(within), count(within)]), [150, 150]);
});

Deno.test("long expressions are parsed in one go", async () => {
  assert.equal(await evaluate(Array(900).fill("has([{'a': 1}][0].a)").join(" && ")), true);
  assert.ok(parseExpression("'\\".repeat(300_000)) instanceof Error);
  assert.match(String(parseExpression(`${"1 + ".repeat(40_000)}1`)), /too many operators/);
});

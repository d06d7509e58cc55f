import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds, refusal } from "../../../integration/support/unit.ts";
import { Functions } from "./cel.ts";
import { evaluateAll, type Scope } from "./evaluate.ts";

const scopeWith = (stored?: unknown): Scope => () =>
  Promise.resolve({
    inert: {},
    value: {
      inputs: {
        n: 2,
        none: null,
        list: [1],
        name: "web",
        loop: "${{ env.HOST + inputs.loop }}",
        late: "${{ env.HOST }}",
        early: "${{ inputs.n }}",
      },
      env: { HOST: "box" },
      vault: new Functions({ get: (_vault: string, key: string) => `secret ${key}` }),
      data: new Functions({ latest: () => stored }),
    },
  });

/** The value as it is saved, and as the method gets it. */
async function stages(value: unknown, stored?: unknown) {
  const saved = await evaluateAll({ value: { value }, inert: {} }, "definition", scopeWith(stored));
  const run = await evaluateAll(saved, "run", scopeWith(stored));
  return [saved.value.value, run.value.value];
}

Deno.test("a lone expression keeps its type; in a longer string it becomes text", async () => {
  const cases: [unknown, unknown][] = [
    ["${{ inputs.n }}", 2],
    ["${{ inputs.list }}\n", [1]],
    ["${{ inputs.none }}", null],
    [" ${{ inputs.n }}", " 2"],
    ["${{ inputs.name }}-${{ 2.0 }}${{ inputs.none }}${{ true }}", "web-2true"],
    ["l=${{ inputs.list }} ${{ '$&' }}", "l=[\n  1\n] $&"],
    [{ "${{ 1 }}": [{ a: "${{ 1 }}" }] }, { "${{ 1 }}": [{ a: 1 }] }],
    ["${{ github.sha }} ${{ 1 + }} ${{ inputs.n }}", "${{ github.sha }} ${{ 1 + }} 2"],
    ["${{ inputs.early }}", "${{ inputs.n }}"],
    ["${{ 'env.HOST' }}", "env.HOST"],
  ];
  for (const [value, result] of cases) assert.deepEqual(await stages(value), [result, result]);
});

Deno.test("an expression that fails leaves its reason", async () => {
  const { failures } = await evaluateAll({ value: "${{ inputs.gone }}", inert: {} }, "definition", scopeWith());
  assert.match(failures.get("inputs.gone") ?? "", /gone/);
});

Deno.test("env and vault wait for the run, and see every namespace then", async () => {
  const cases = [
    ["${{ env.HOST + inputs.name }}", "${{ env.HOST + inputs.name }}", "boxweb"],
    ["${{ inputs.n }}:${{ vault.get(v, k) }}", "2:${{ vault.get(v, k) }}", "2:secret k"],
    ["at ${{ inputs.late }}", "at ${{ env.HOST }}", "at box"],
  ];
  for (const [value, ...expected] of cases) assert.deepEqual(await stages(value), expected);
  await assert.rejects(stages("${{ env.UNSET }}"), refusal("validation_failed", "UNSET", "not set"));
});

const FETCH = '${{ data.latest("m", "x") }}';

Deno.test("a stored sensitive field stays a reference until the run", async () => {
  const reference = "${{ vault.get('v', 'k') }}";
  assert.deepEqual(await stages(FETCH, { token: reference }), [{ token: reference }, { token: "secret k" }]);
  assert.deepEqual(await stages(`Bearer ${FETCH}`, reference), [`Bearer ${reference}`, "Bearer secret k"]);
});

Deno.test("all other stored text is inert", async () => {
  const live = "${{ env.HOST }}";
  const awkward = [{ "a.b": live, a: { b: ` ${live}` } }, `\${{ vault.get('v}}${live}', 'k') }}`, [[live]]];
  for (const stored of awkward) assert.deepEqual(await stages(FETCH, stored), [stored, stored]);

  const text = fc.string({ unit: fc.constantFrom("$", "{{", "${{", "}}", " env.HOST ", live, "'"), maxLength: 6 });
  await holds(fc.asyncProperty(text, async (stored) => {
    assert.equal((await stages(`${FETCH}${FETCH}${live}${FETCH}`, stored))[1], `${stored}${stored}box${stored}`);
  }));
});

Deno.test("what is computed from a stored sensitive field is computed from the secret, in the run", async () => {
  const reference = "${{ vault.get('v', 'k') }}";
  const token = 'data.latest("m", "x").token';
  const cases: [string, unknown, unknown][] = [
    [`\${{ "Bearer " + ${token} }}`, `Bearer ${reference}`, "Bearer secret k"],
    [`\${{ has(${token}) ? [${token}] : [] }}`, [reference], ["secret k"]],
    ['${{ size(data.latest("m", "x").user) }}', 3, 3],
    [`\${{ size(${token}) }}`, undefined, 8],
    [`\${{ ${token}.split(" ")[1] }}!`, undefined, "k!"],
    [`\${{ ${token} == "secret k" ? 1 : 2 }}`, undefined, 1],
    [`\${{ env.HOST + ":" + ${token} }}`, undefined, "box:secret k"],
    [`=\${{ [${token}] }}`, undefined, '=[\n  "secret k"\n]'],
  ];
  for (const [value, saved = value, run] of cases) {
    assert.deepEqual(await stages(value, { token: reference, user: "ada" }), [saved, run]);
  }
});

Deno.test("an expression cannot be cut or joined out of stored text", async () => {
  const reference = "${{ vault.get('v', 'k') }}";
  const stored = {
    padded: ` ${reference}`,
    content: reference,
    open: "${{ env.",
    close: "HOST }}",
    rest: "{ env.HOST }}",
  };
  const cases = {
    "${{ D.padded.trim() }}": reference,
    "${{ D.content }}": reference,
    "${{ D.open + D.close }}": "${{ env.HOST }}",
    "${{ D.open }}${{ D.close }}": "${{ env.HOST }}",
    "${${{ D.rest }}": "${{ env.HOST }}",
    "${{ D.open }}${{ inputs.late }}": "${{ env.box",
    "${{ D.open + inputs.late }}": "${{ env.box",
  };
  for (const [value, run] of Object.entries(cases)) {
    assert.equal((await stages(value.replaceAll("D.", 'data.latest("m", "x").'), stored))[1], run, value);
  }
});

Deno.test("a run-time expression resolves those that it carries, but none in a secret", async () => {
  assert.equal((await stages("${{ env.HOST + inputs.late }}"))[1], "boxbox");
  assert.equal((await stages('${{ vault.get(v, "${{env.HOST}") + "}" }}'))[1], "secret ${{env.HOST}}");
  await assert.rejects(stages("${{ inputs.loop }}"), refusal("validation_failed", "itself"));
});

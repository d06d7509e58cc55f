// A command that prints more than `result` takes. The bench holds one of 200 MB to its memory.
import assert from "node:assert/strict";
import { RESULT_LIMIT } from "../src/domain/models/shell_output.ts";
import { definition, vaultFile } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";
import { shell, workflow, x } from "./support/workflows.ts";

const line = (script: string) => ["model", "method", "run", "sh", "execute", "--input", `run=${script}`];
/** Without the diff of megabytes that `assert.equal` would work out. */
const same = (actual: string, expected: string) =>
  assert.ok(actual === expected, `${actual.length} characters differ from the ${expected.length} expected`);

Deno.test("past its limit result is cut and says so, and both logs have everything", async () => {
  using box = new Sandbox(definition("command/shell", "sh"));
  const numbers = Array.from({ length: 100_000 }, (_, n) => String(n + 1).padStart(60, "0")).join("\n");
  const { dataArtifacts: [{ attributes }, log], logFile } = await box.ok(line("echo oh >&2; seq -f %060g 100000"));
  same(attributes.stdout, numbers.slice(0, RESULT_LIMIT));
  assert.deepEqual([attributes.stderr, attributes.truncated], ["oh", true]);
  same(box.read(`${log.path}/raw`), `[stdout]\n${numbers}\n[stderr]\noh`);
  same(Array.from(box.read(logFile).matchAll(/\[INF\] model\S+ (.*)/g), ([, text]) => text).join("\n"), numbers);
  const { lines } = await box.ok("model method history logs sh --tail 2000");
  assert.deepEqual(lines, box.read(logFile).trimEnd().split("\n").slice(-2000));
  assert.deepEqual((await box.ok("data verify")).problems, []);

  const exact = (await box.ok(line(`head -c ${RESULT_LIMIT} /dev/zero | tr '\\0' x; echo`))).dataArtifacts[0];
  assert.deepEqual([exact.attributes.stdout.length, exact.attributes.truncated], [RESULT_LIMIT, undefined]);
});

Deno.test("a secret is masked wherever a step's endless line is cut", async () => {
  const script = `yes é${x("vault.get(v, K)")} | head -n 300000 | tr -d '\\n'`;
  using box = new Sandbox({ ...vaultFile("v"), ...workflow("w", [shell("sh", script)]) });
  await box.ok(`vault put v K=${"Q".repeat(30)}Z`);
  const { code, stdout, stderr } = await box.run("workflow run w");
  assert.equal(code, 0, stderr);
  const written = box.files(".swamp").filter((path) => /\.log$|\/(log|result)\/1\/raw$/.test(path));
  assert.equal(written.length, 4);
  for (const text of [stdout, ...written.map((path) => box.read(path))]) {
    assert.deepEqual([text.split("é***").length > 299_000, /QQ|QZ/.test(text)], [true, false]);
  }
  same((await box.ok("data get sh log")).content, `[stdout]\n${"é***".repeat(300_000)}`);
});

Deno.test("a flood that cannot be kept fails the run, once the command has finished", async () => {
  using box = new Sandbox(definition("command/shell", "sh"));
  const env = { TMPDIR: box.path("missing") };
  const { error } = await box.fails(line("seq -f %060g 100000; touch finished"), { env });
  assert.match(error, /Cannot keep the command's output in TMPDIR/);
  assert.deepEqual([box.exists("finished"), box.files(".swamp/data").filter((path) => /\/result\//.test(path))], [
    true,
    [],
  ]);
});

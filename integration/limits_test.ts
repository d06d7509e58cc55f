// Far past the limits of design/limits.md that a file or an expression can pass, under a cap on memory and CPU time.
import assert from "node:assert/strict";
import { definition } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";

const MIB = 2 ** 20;
const HUNDRED = JSON.stringify(Array.from({ length: 100 }, (_, n) => n));
const loops = (macro, body) => `cel.bind(l, ${HUNDRED}, ${`l.${macro}(x, `.repeat(6)}${body}${")".repeat(7)}`;
const aliases = Array.from({ length: 60 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]\n`).join("");
const model = (rest = "") => definition("command/shell", "m", rest);
const workflow = (...steps) => ({
  "workflows/workflow-w.yaml": JSON.stringify({ id: crypto.randomUUID(), name: "w", jobs: [{ name: "j", steps }] }),
});
const asserting = (expr, more = {}) => workflow({ name: "s", task: { type: "assert", expr, message: "no" }, ...more });
const RUN = "model method run m execute";

const CASES = {
  "a large definition": [() => model(`#${"x".repeat(8 * MIB)}`), "model get m", /m\.yaml.*limit of 8 MiB/],
  "an endless input file": [model, `${RUN} --input-file /dev/zero`, /limit of 64 MiB/],
  "endless stdin": [model, `${RUN} --stdin </dev/zero`, /limit of 64 MiB/],
  "deep nesting": [() => model(`x: ${"[".repeat(4 * MIB)}`), "model get m", /m\.yaml.*limit of 100 levels/],
  "aliases of aliases": [() => model(`a0: &a0 1\n${aliases}`), "model get m", /m\.yaml.*aliases expand past/],
  "millions of inputs": [
    () => ({ ...model(), "in.json": `{"x": [${"{},".repeat(10 * MIB)}1]}` }),
    `${RUN} --input-file in.json`,
    /in\.json.*limit of 2000000 values/,
  ],
  "a workflow of nothing but faults": [() => workflow(...Array(100_000).fill(1)), "workflow get w", /and 980 more/],
  "a long forEach": [
    () => asserting("true", { forEach: { item: "i", in: `\${{ "${"a,".repeat(50_000)}".split(",") }}` } }),
    "workflow run w",
    /50001 elements, more than the limit of 50000/,
  ],
  "a deep expression": [() => asserting("(".repeat(100_000)), "workflow run w", /maxDepth \(250\)/],
  "a slow expression": [() => asserting(loops("all", "true")), "workflow run w", /limit of 20000000 steps/],
  "a growing expression": [
    () => model(`methods: {execute: {arguments: {run: "echo \${{ ${loops("map", "x")} }}"}}}`),
    RUN,
    /in methods\.execute\.arguments\.run: .*limit of 20000000 steps/,
  ],
  "a workflow that calls itself": [
    () => workflow({ name: "s", task: { type: "workflow", workflowIdOrName: "w" } }),
    "workflow run w",
    /call each other/,
  ],
};

for (const [what, [files, command, message]] of Object.entries(CASES)) {
  Deno.test(`${what} is refused`, async () => {
    using box = new Sandbox(files());
    const { code, stdout, stderr } = await box.shell(`ulimit -d 1500000; ulimit -t 20; swamp ${command}`);
    assert.equal(code, 1, stderr.slice(-1000));
    assert.match(stdout + stderr, message);
    assert.doesNotMatch(stderr, /^ +at /m);
  });
}

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { pendingSteps, runOf, STARTED } from "../../../integration/support/runs.ts";
import { holds } from "../../../integration/support/unit.ts";
import { Redactor } from "../../domain/vaults/redactor.ts";
import type { Status, StepRun } from "../../domain/workflows/run.ts";
import { widthOf } from "../view/layout.ts";
import { createStyle } from "../view/style.ts";
import { drawBoard } from "./board.ts";

function draw(steps: StepRun[], columns: number, rows: number, printed: string[]): string[] {
  const rest = { style: createStyle(false), redactor: new Redactor(), now: Date.parse(STARTED) + 1500 };
  return drawBoard([runOf(steps)], { columns, rows, lastLines: { get: () => printed }, ...rest });
}

Deno.test("a board fits its screen, and nothing in it drives the terminal", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "漢", "🙂", "\x1b[2J", "\n", "\r", "\t", " "), maxLength: 90 });
  const status = fc.constantFrom<Status>("pending", "running", "failed", "succeeded", "waiting_approval");
  const steps = fc.array(fc.record({ stepName: text, status }), { maxLength: 60 });
  const size = fc.tuple(fc.integer({ min: 12, max: 120 }), fc.integer({ min: 1, max: 50 }));
  return holds(fc.property(steps, size, fc.array(text, { maxLength: 3 }), (all, [columns, rows], printed) => {
    const lines = draw(all, columns, rows, printed);
    assert.ok(lines.length <= rows);
    assert.deepEqual(lines.filter((line) => widthOf(line) > columns || /\p{Cc}/u.test(line)), []);
  }));
});

Deno.test("of 2,000 steps, the failed and the running ones are shown, with their last lines", () => {
  const steps = pendingSteps(...Array.from({ length: 2000 }, (_, index) => `s${index}`));
  for (const step of steps.slice(0, 1500)) Object.assign(step, { status: "succeeded", startedAt: STARTED });
  steps[7].status = "failed";
  steps[1499].status = "running";
  const lines = draw(steps, 80, 12, ["one", "two"]);
  assert.equal(lines.length, 12);
  assert.match(
    lines.join("\n"),
    /1499\/2000 steps, 1 running, 1 failed\n[^]*✗ s7\n[^]*s1499 +1\.5 s\n +│ one\n +│ two\n.*s1500[^]*and 1995 more$/,
  );
});

Deno.test("names that do not fit keep the ends that tell them apart", () => {
  const lines = draw(pendingSteps(...["north", "south"].map((end) => `${"long-".repeat(20)}${end}`)), 40, 9, []);
  assert.match(lines.join("\n"), /long-.*….*north\n.*long-.*….*south$/);
});

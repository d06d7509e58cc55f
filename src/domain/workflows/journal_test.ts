import assert from "node:assert/strict";
import * as fc from "fast-check";
import { pendingSteps, runOf, STARTED } from "../../../integration/support/runs.ts";
import { holds } from "../../../integration/support/unit.ts";
import { encodeText } from "../common/text.ts";
import { type JournalLine, parseJournal, replay } from "./journal.ts";
import type { Status } from "./run.ts";

const changes = fc.array(
  fc.record({
    kind: fc.constantFrom("job", "step", "expand", "mark"),
    at: fc.nat(20),
    status: fc.constantFrom<Status>("running", "succeeded", "failed"),
    error: fc.string({ unit: "binary", maxLength: 8 }),
  }),
  { maxLength: 12 },
);

Deno.test("cut at any byte, a journal reads as the changes before the cut; after a boot, as those that are marked", () =>
  holds(
    fc.property(changes, (all) => {
      const run = runOf(pendingSteps("a", "b", "c"));
      const [job] = run.jobs;
      const history: { text: string; state: string; durable: string }[] = [];
      const add = (line: JournalLine): void => {
        const state = JSON.stringify(run);
        const durable = "durable" in line ? history[line.durable - 1].state : history.at(-1)?.durable ?? state;
        history.push({ text: `${JSON.stringify(line)}\n`, state, durable });
      };
      add({ since: STARTED, run });
      all.forEach(({ kind, at, status, error }, serial) => {
        const index = at % job.steps.length;
        const step = job.steps[index];
        if (kind === "mark") add({ durable: 1 + at % history.length });
        if (kind === "job") add({ job: { jobName: "main", status: job.status = status } });
        if (kind === "step") add({ in: "main", step: Object.assign(step, { status, error }) });
        if (kind !== "expand") return;
        const elements = pendingSteps(`${serial}-x`, `${serial}-y`);
        job.steps.splice(index, 1, ...elements);
        add({ in: "main", declared: step.stepName, elements });
      });
      const bytes = encodeText(history.map(({ text }) => text).join(""));
      for (let cut = 0, whole = 0; cut <= bytes.length; whole += Number(bytes[cut++] === 10)) {
        const read = (durableOnly: boolean): string | undefined => {
          const journal = parseJournal(new TextDecoder().decode(bytes.subarray(0, cut)));
          return journal && JSON.stringify(replay(journal, durableOnly));
        };
        assert.deepEqual([read(false), read(true)], [history[whole - 1]?.state, history[whole - 1]?.durable]);
      }
    }),
    25,
  ));

Deno.test("nothing after a hole is believed", () => {
  const [opening, change] = [
    { since: STARTED, run: runOf(pendingSteps("a")) },
    { in: "main", step: { stepName: "a", status: "succeeded" } },
  ].map((line) => JSON.stringify(line));
  const journal = parseJournal(`${opening}\n\0\0\0\n${change}\n`);
  assert.equal(journal && replay(journal).jobs[0].steps[0].status, "pending");
});

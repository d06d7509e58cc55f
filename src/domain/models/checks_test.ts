import assert from "node:assert/strict";
import { runCheck, selectChecks, selectionProblems, type SkipFlags } from "./checks.ts";
import type { CheckContext } from "./context.ts";
import { type Definition, newDefinition } from "./definition.ts";
import { type CheckCode, inProcessType } from "./in_process_type.ts";

const head = { type: "@acme/queue", version: "2026.03.01.1" };
const execute = () => ({ pass: true });
const typeWith = (checks: Record<string, CheckCode>) =>
  inProcessType({ code: { ...head, methods: { create: { description: "", arguments: {}, execute } }, checks } });
const choosing = (checks: Definition["checks"]) => ({ ...newDefinition(head, "web", {}), checks });

Deno.test("the first rule that matches decides whether a check runs", () => {
  const { description } = typeWith({
    a: { execute, labels: ["live"] },
    b: { execute, appliesTo: ["create"] },
    c: { execute, appliesTo: ["delete"] },
  });
  const cases: [Definition["checks"], SkipFlags, string][] = [
    [undefined, {}, "ab"],
    [{ skip: ["a"], require: ["a", "c"] }, {}, "b"],
    [{ require: ["a"] }, { all: true }, "a"],
    [undefined, { names: ["b", "unknown"] }, "a"],
    [undefined, { labels: ["live"] }, "b"],
  ];
  for (const [choice, flags, names] of cases) {
    assert.equal(selectChecks(description, choosing(choice), "create", flags).map(({ name }) => name).join(""), names);
  }
});

Deno.test("a check fails by saying so, by throwing, or by giving no verdict", async () => {
  const cases: [() => unknown, RegExp][] = [
    [execute, /^$/],
    [() => ({ pass: false, errors: ["a", "b"] }), /^a,b$/],
    [() => ({ pass: false }), /reason/],
    [() => Promise.reject(new Error("down")), /^down$/],
    [() => ({ pass: "true" }), /pass/],
    [() => {}, /pass/],
  ];
  for (const [execute, errors] of cases) {
    assert.match(String(await runCheck(typeWith({ a: { execute } }), "a", {} as CheckContext)), errors);
  }
});

Deno.test("a bad selection names every offender", () => {
  const { description } = typeWith({
    both: { execute },
    empty: { execute, appliesTo: [] },
    astray: { execute, appliesTo: ["create", "nothing"] },
  });
  const problems = selectionProblems(description, choosing({ require: ["both", "ghost"], skip: ["both"] }));
  assert.deepEqual(problems.map((problem) => problem.split('"')[1]), ["ghost", "both", "empty", "astray"]);
});

import assert from "node:assert/strict";
import { errnoOf, explain, messageOf, showValue, SwampError } from "./errors.ts";

Deno.test("an error reads as its place, its cause and the next step", () => {
  const place = { file: "a.yaml", line: 2, column: 5 };
  assert.equal(
    explain(new SwampError("invalid_file", "bad", { place, hint: "Mend it." })),
    "a.yaml:2:5: bad. Mend it.",
  );
  assert.equal(explain(new SwampError("not_found", "Gone.", { hint: "Look." })), "Gone. Look.");
  assert.equal(explain(new SwampError("not_found", "a:\n  - b", { hint: "Look." })), "a:\n  - b\nLook.");
});

Deno.test("whatever is thrown has a message", () => {
  const cycle: Record<string, unknown> = {};
  cycle.self = cycle;
  const cases = [["text", "text"], [null, "null"], [new TypeError(), "TypeError"], [{ message: "m" }, "m"]];
  for (const [thrown, message] of [...cases, [{ status: 5n }, '{"status":"5"}'], [cycle, "[object Object]"]]) {
    assert.equal(messageOf(thrown), message);
  }
  assert.equal(showValue({ set: new Set([1]), error: new Error("e") }), '{"set":[1],"error":"Error: e"}');
});

Deno.test("only an error of the system has an errno", () => {
  assert.throws(() => Deno.statSync(`${import.meta.dirname}/missing`), (error) => errnoOf(error) === "ENOENT");
  assert.equal(errnoOf(new SwampError("not_found", "x")), undefined);
});

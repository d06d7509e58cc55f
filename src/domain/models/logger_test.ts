import assert from "node:assert/strict";
import type { LogEntry } from "../common/log.ts";
import { createLogger, type Logger } from "./logger.ts";

function logged(use: (logger: Logger) => void) {
  const entries: LogEntry[] = [];
  use(createLogger(["run"], (entry) => entries.push(entry)));
  return entries[0];
}

Deno.test("each call style gives its text", () => {
  const cases: [(logger: Logger) => void, string][] = [
    [(log) => log.info("Made {n} in {zone}", { n: 2, zone: "eu" }), "Made 2 in eu"],
    [(log) => log.info("Made {n}", () => ({ n: [1] })), "Made [1]"],
    [(log) => log.info("{{n}} {*} {gone}", { n: 1 }), '{n} {"n":1} {gone}'],
    [(log) => log.info("{a} {b.c[0]}", { a: "{b}", b: { c: [5n] } }), '{b} "5"'],
    [(log) => log.info`Made ${2} {n}`, "Made 2 {n}"],
    [(log) => log.info('plain {"a":{"b":1}}'), 'plain {"a":{"b":1}}'],
    [(log) => log.info('{"a":{"b":{"c":"{{x}}"}}}'), '{"a":{"b":{"c":"{{x}}"}}}'],
    [(log) => log.info("lit {{x}}"), "lit {x}"],
    [(log) => log.with({ a: 1, b: 1 }).getChild("x").info("{a}{b}", { b: 2 }), "12"],
    [(log) => log.error("Failed", new Error("down")), "Failed Error: down"],
  ];
  for (const [use, text] of cases) assert.equal(logged(use).text, text);
});

Deno.test("warn is warning, and a child adds to the category", () => {
  const { level, category } = logged((log) => log.getChild(["a", "b"]).warn("x"));
  assert.deepEqual([level, category], ["warning", ["run", "a", "b"]]);
});

Deno.test("values that throw do not fail the method", () => {
  assert.match(logged((log) => log.info("Made {n}", () => JSON.parse("{"))).text, /^Made \{n\}/);
});

import assert from "node:assert/strict";
import { didYouMean } from "./suggest.ts";

Deno.test("a near name is suggested, and a far one only on request", () => {
  const names = ["data", "model", "workflow"];
  for (const [typed, meant] of [["modle", "model"], ["work", "workflow"], ["MODEL", "model"], ["dta", "data"]]) {
    assert.match(didYouMean(typed, names), new RegExp(`"${meant}"`), typed);
  }
  assert.equal(didYouMean("frobnicate", names), "");
  assert.notEqual(didYouMean("frobnicate", names, true), "");
  assert.equal(didYouMean("x", [], true), "");
});

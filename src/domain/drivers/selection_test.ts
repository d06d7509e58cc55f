import assert from "node:assert/strict";
import { chooseDriver } from "./selection.ts";

const levels = [
  { driverConfig: { ignored: true } },
  { driver: "docker", driverConfig: { image: "near" } },
  { driver: "sandbox" },
  { driver: "docker", driverConfig: { image: "far" } },
];

Deno.test("the nearest level that names a driver wins", () => {
  assert.deepEqual(chooseDriver(undefined, levels), { name: "docker", level: levels[1] });
  assert.deepEqual(chooseDriver(undefined, levels.slice(0, 1)), { name: "raw", level: undefined });
});

Deno.test("the flag takes the config of the nearest level that names its driver", () => {
  assert.equal(chooseDriver("sandbox", levels).level, levels[2]);
  assert.deepEqual(chooseDriver("raw", levels), { name: "raw", level: undefined });
});

import assert from "node:assert/strict";
import { toManifest } from "./manifest.ts";

const LEAST = { manifestVersion: 1, name: "@acme/aws/ec2", version: "2026.01.02.10", skills: ["tips"] };

Deno.test("lists that are left out or empty in YAML are empty, and unknown keys do no harm", () => {
  const { models, labels, skills } = toManifest({ ...LEAST, labels: null, homepage: 7 }, "m.yaml");
  assert.deepEqual({ models, labels, skills }, { models: [], labels: [], skills: ["tips"] });
});

Deno.test("one error names every field at fault, unless the format itself is unknown", () => {
  const faults = { name: "acme/x", version: "2026.02.30.1", models: ["a\\..\\b.ts"], include: ["/a"], paths: { x: 1 } };
  assert.throws(
    () => toManifest({ ...LEAST, ...faults }, "m.yaml"),
    ({ message }) => ["m.yaml", ...Object.keys(faults)].every((word) => message.includes(word)),
  );
  assert.throws(
    () => toManifest({ ...faults, manifestVersion: 2 }, "m.yaml"),
    ({ message }) => message.includes("manifestVersion") && !message.includes("models"),
  );
  assert.throws(() => toManifest({ ...LEAST, skills: [], additionalFiles: ["a.md"] }, "m.yaml"), /nothing to ship/);
});

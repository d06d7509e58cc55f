import assert from "node:assert/strict";
import { SwampError } from "../common/errors.ts";
import { auditPackages, isAcceptedLicence } from "./trust.ts";

async function audit({ severities = [], facts = {}, weeklyDownloads = () => Promise.resolve(1000) }) {
  const advisories = {
    vulnerabilities: () => Promise.resolve(severities.map((severity) => ({ id: "V", summary: "", severity }))),
    facts: () => Promise.resolve({ license: "MIT", maintainers: 1, lastRelease: new Date("2024-03-01"), ...facts }),
    weeklyDownloads,
  };
  const { errors, warnings } = await auditPackages(advisories, [{ name: "p", version: "1" }], new Date("2026-03-01"));
  return [errors.length, warnings.length];
}

Deno.test("each finding is an error or a warning, and a silent service hides no other's answer", async () => {
  assert.deepEqual(await audit({ severities: ["low"] }), [0, 0]);
  assert.deepEqual(await audit({ severities: ["medium", "high", "critical", undefined] }), [3, 1]);
  const facts = { deprecated: "old", license: "GPL-3.0", maintainers: 0, lastRelease: new Date("2024-02-28") };
  assert.deepEqual(await audit({ facts, weeklyDownloads: () => Promise.resolve(999) }), [1, 4]);
  const away = () => Promise.reject(new SwampError("network_error", "away"));
  assert.deepEqual(await audit({ severities: ["high"], weeklyDownloads: away }), [1, 1]);
});

Deno.test("a licence is accepted if one choice in it is", () => {
  const accepted = ["MPL-2.0", "(MIT OR GPL-3.0)", "Apache-2.0 WITH LLVM-exception", "ISC AND (GPL-2.0 OR MIT)"];
  assert.deepEqual([...accepted, "GPL-3.0", "MIT AND GPL-3.0", "UNLICENSED"].filter(isAcceptedLicence), accepted);
});

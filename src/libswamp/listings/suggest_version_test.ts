import assert from "node:assert/strict";
import { suggestVersion } from "./suggest_version.ts";

Deno.test("the next version is today's first, or follows today's highest on any channel", async () => {
  const next = async (found) =>
    (await suggestVersion({ record: () => found }, "@a/b", new Date(2026, 2, 4, 23, 59))).nextVersion;
  assert.equal(await next(undefined), "2026.03.04.1");
  assert.equal(await next({ latestVersion: "2026.03.03.7" }), "2026.03.04.1");
  assert.equal(
    await next({ latestVersion: "2026.03.04.9", latestRc: null, latestBeta: "2026.03.04.10" }),
    "2026.03.04.11",
  );
});

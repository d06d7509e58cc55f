import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds } from "../../../integration/support/unit.ts";
import { createRefreshHook, formatTtl, parseTtl } from "./refresh_hook.ts";

Deno.test("a TTL is shown in its largest units, and reads back", async () => {
  const shown = ["500ms", "45", "3000s", "120m", "90m", "1.5h", "1d"].map((text) => formatTtl(parseTtl(text)!));
  assert.deepEqual(shown, ["500ms", "45s", "50m", "2h", "1h30m", "1h30m", "24h"]);
  for (const text of ["", "0", "0m", "-5m", "1.h", "soon", "9".repeat(30)]) assert.equal(parseTtl(text), undefined);
  await holds(fc.property(fc.integer({ min: 1 }), (ms) => parseTtl(formatTtl(ms)) === ms));
});

Deno.test("a hook is due if it never ran, or its TTL has passed", () => {
  const hook = createRefreshHook({ command: "true", ttlMs: 3_600_000, lastRefreshedAt: null });
  const ago = (minutes: number) => hook.withRefreshedAt(new Date(Date.now() - minutes * 60_000));
  assert.deepEqual([hook, ago(1), ago(61)].map((one) => one.isStale()), [true, false, true]);
});

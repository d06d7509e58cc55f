import assert from "node:assert/strict";
import { NO_REGISTRY, PROJECT, Sandbox } from "./support/sandbox.ts";
import { serve } from "./support/servers.ts";

const LOCK = {
  version: "5",
  specifiers: { "npm:@a/top@1": "1.0.0_peer@1.0.0", "npm:under_score@2.0.0": "2.0.0" },
  npm: {
    "@a/top@1.0.0_peer@1.0.0": { dependencies: ["middle", "under_score", "deep@1.0.0"] },
    "middle@1.0.0": { dependencies: ["@a/top"], optionalDependencies: ["alias@npm:deep@2.0.0"] },
    "deep@1.0.0": {},
    "deep@2.0.0": {},
    "under_score@2.0.0": {},
  },
};

/** Audits a lockfile, by default the project's, against a stand-in that knows one fault of each of these. */
async function audit(lock, faulty: string[], url?: string) {
  using box = new Sandbox({ "deno.lock": JSON.stringify(lock ?? {}) });
  const asked: string[] = [];
  await using osv = serve((_request, body) => {
    const { package: { name }, version } = JSON.parse(body);
    asked.push(`${name}@${version}`);
    const vulns = [{ id: "GHSA-1", summary: "Bad", database_specific: { severity: "HIGH" } }];
    return Response.json(faulty.includes(`${name}@${version}`) ? { vulns } : {});
  });
  return { asked, ...await box.task("audit", lock ? [box.path("deno.lock")] : [], { SWAMP_OSV_URL: url ?? osv.url }) };
}

Deno.test("the audit shows the chain to each finding, and fails only for a direct dependency", async () => {
  const indirect = await audit(LOCK, ["deep@2.0.0"]);
  assert.equal(indirect.code, 0);
  assert.match(indirect.stdout, /^indirect: @a\/top@1.0.0 > middle@1.0.0 > deep@2.0.0\n {2}GHSA-1 \(high\) Bad\n5 /);
  const direct = await audit(LOCK, ["under_score@2.0.0"]);
  assert.equal(direct.code, 1);
  assert.match(direct.stdout, /^direct: under_score@2.0.0\n/);
});

Deno.test("the audit asks about every package that the project locks", async () => {
  const { code, asked } = await audit(undefined, []);
  const locked = Object.keys(JSON.parse(Deno.readTextFileSync(`${PROJECT}/deno.lock`)).npm);
  assert.deepEqual([code, new Set(asked)], [0, new Set(locked.map((key) => key.replace(/(@\d[^_]*)_.*/, "$1")))]);
});

Deno.test("an audit that is offline, or meets a package from elsewhere, is no pass", async () => {
  const offline = await audit(LOCK, [], NO_REGISTRY);
  assert.deepEqual([offline.code, offline.stdout], [2, ""]);
  assert.match(offline.stderr, /OSV is unreachable[^]*no pass/);
  const foreign = await audit({ ...LOCK, specifiers: { "jsr:@std/fs@1": "1.0.0" } }, []);
  assert.equal(foreign.code, 2);
  assert.match(foreign.stderr, /deno.lock: jsr:.* not among its npm packages/);
});

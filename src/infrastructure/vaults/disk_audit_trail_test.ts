import assert from "node:assert/strict";
import { Disk } from "../../../integration/support/unit.ts";
import type { AuditEntry } from "../../domain/vaults/audit_trail.ts";
import { DiskAuditTrail } from "./disk_audit_trail.ts";

const trailOf = (disk: Disk) => new DiskAuditTrail(disk.path(".swamp/audit"), disk.writer, disk.observer);
const at = (time: string, action: AuditEntry["action"] = "put"): AuditEntry => {
  const timestamp = `2026-03-${time}:00:00.000Z`;
  return { action, timestamp, vaultName: "main", vaultType: "t", secretKey: "K", callerContext: "unknown" };
};

Deno.test("entries of both kinds of file come in order of time, around a line that a crash cut off", () => {
  using disk = new Disk({
    ".swamp/audit/vault-reads-2026-03-02.jsonl": JSON.stringify({ ...at("02T10"), action: undefined }),
    ".swamp/audit/vault-audit-2026-03-02.jsonl": '{"action":"pu',
  });
  const trail = trailOf(disk);
  for (const time of ["02T11", "01T08", "01T09", "03T09", "03T10"]) trail.append(at(time));
  assert.deepEqual(
    trail.between(new Date(at("01T09").timestamp), new Date(at("03T09").timestamp)),
    [at("01T09"), at("02T10", "get"), at("02T11"), at("03T09")],
  );
  assert.match(disk.warnings.join(), /^Skipping \S+vault-audit-2026-03-02\.jsonl:1: [^,]+$/);
});

Deno.test("a trail that cannot be written is one warning, and nothing goes through a link", () => {
  using disk = new Disk({ "theirs": "kept" });
  disk.link(".swamp/audit/vault-audit-2026-03-01.jsonl", disk.path("theirs"));
  const trail = trailOf(disk);
  for (const time of ["01T08", "01T09"]) trail.append(at(time));
  assert.deepEqual([disk.read("theirs"), disk.warnings.length], ["kept", 1]);
});

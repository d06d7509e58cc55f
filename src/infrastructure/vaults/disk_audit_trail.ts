import { join } from "pathe";
import { messageOf } from "../../domain/common/errors.ts";
import { shallowJson } from "../../domain/common/json_text.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { isFields, memoize } from "../../domain/common/values.ts";
import { checkValue } from "../../domain/schemas/json_schema.ts";
import { record, TEXT, TIME } from "../../domain/schemas/shapes.ts";
import type { AuditEntry, AuditTrail } from "../../domain/vaults/audit_trail.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";

const ENTRY = record({ timestamp: TIME, vaultName: TEXT, secretKey: TEXT }, {
  action: TEXT,
  vaultType: TEXT,
  callerContext: TEXT,
});

/** A file of JSON lines for each day. */
export class DiskAuditTrail implements AuditTrail {
  readonly #warnOnce = memoize((text: string) => warn(this.observer, text));

  constructor(
    private readonly folder: string,
    private readonly writer: SafeWriter,
    private readonly observer: Observer,
  ) {}

  append(entry: AuditEntry): void {
    try {
      const path = join(this.folder, `vault-audit-${entry.timestamp.slice(0, 10)}.jsonl`);
      this.writer.appendLine(path, JSON.stringify(entry));
    } catch (error) {
      this.#warnOnce(`Not recorded in the audit trail: ${messageOf(error)}`);
    }
  }

  between(since: Date, until: Date): AuditEntry[] {
    const [first, last] = [since, until].map((time) => time.toISOString().slice(0, 10));
    const timeOf = ({ timestamp }: AuditEntry): number => Date.parse(timestamp);
    return diskReader.list(this.folder)
      .flatMap(({ name, kind }) => {
        const day = /^vault-(?:audit|reads)-(\d{4}-\d\d-\d\d)\.jsonl$/.exec(name)?.[1];
        return day && day >= first && day <= last && kind !== "folder" ? this.#read(join(this.folder, name)) : [];
      })
      .filter((entry) => timeOf(entry) >= since.getTime() && timeOf(entry) <= until.getTime())
      .sort((a, b) => timeOf(a) - timeOf(b));
  }

  #read(path: string): AuditEntry[] {
    return new TextDecoder().decode(diskReader.read(path)).split("\n").flatMap((line, index) => {
      const entry = shallowJson(line);
      // Lines of the older files have no action: they recorded only reads.
      if (isFields(entry) && !checkValue(ENTRY, entry).length) return [{ action: "get", ...entry } as AuditEntry];
      if (line.trim()) warn(this.observer, `Skipping ${path}:${index + 1}: not an entry of the audit trail`);
      return [];
    });
  }
}

export const AUDIT_ACTIONS = ["get", "put", "delete", "annotate"] as const;

/** Who did what to which secret. It never holds a value. */
export interface AuditEntry {
  action: typeof AUDIT_ACTIONS[number];
  timestamp: string;
  vaultName: string;
  vaultType: string;
  secretKey: string;
  callerContext: string;
}

export interface AuditTrail {
  /** Never throws: a trail that cannot be written is warned about. */
  append(entry: AuditEntry): void;
  /** The entries between two times, both included, oldest first. */
  between(since: Date, until: Date): AuditEntry[];
}

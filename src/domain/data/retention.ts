import { durationMs } from "../common/duration.ts";
import type { JsonSchema } from "../schemas/json_schema.ts";
import { textWhere } from "../schemas/shapes.ts";

export interface Retention {
  /** `infinite`, `ephemeral`, `job`, `workflow` or a duration. */
  lifetime: string;
  /** How many versions to keep, or for how long. */
  garbageCollection: number | string;
}

export const LIFETIME: JsonSchema = textWhere(
  (text) => ["infinite", "ephemeral", "job", "workflow"].includes(text) || durationMs(text) !== undefined,
  "must be infinite, ephemeral, job, workflow or a duration such as 7d",
);

export const GARBAGE_COLLECTION: JsonSchema = {
  type: ["integer", "string"],
  rule: (value: number | string) =>
    (typeof value === "number" ? value : durationMs(value) ?? 0) > 0
      ? undefined
      : `must be a positive integer or a duration above zero such as 7d, got ${JSON.stringify(value)}`,
};

/** The policy of a write: the spec's, overridden by each later layer that has a value. */
export function retentionOf(spec: Retention, ...overrides: (Partial<Retention> | undefined)[]): Retention {
  const pick = <K extends keyof Retention>(key: K): Retention[K] =>
    overrides.findLast((layer) => layer?.[key] !== undefined)?.[key] ?? spec[key];
  const lifetime = pick("lifetime");
  return { lifetime: durationMs(lifetime) === 0 ? "workflow" : lifetime, garbageCollection: pick("garbageCollection") };
}

/** Whether a version has outlived a lifetime that is a duration. */
export function hasOutlived({ lifetime, createdAt }: { lifetime: string; createdAt: string }, now: number): boolean {
  return now - Date.parse(createdAt) > (durationMs(lifetime) || Infinity);
}

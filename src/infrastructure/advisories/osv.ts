import type { Vulnerability } from "../../domain/advisories/advisories.ts";
import { type Fields, isFields, own, valueAt } from "../../domain/common/values.ts";
import { ask, quoted, type Service, unusable } from "./service.ts";

const MOST_PAGES = 20;
const SEVERITIES: Record<string, Vulnerability["severity"]> = {
  LOW: "low",
  MODERATE: "medium",
  MEDIUM: "medium",
  HIGH: "high",
  CRITICAL: "critical",
};

export function osvService(env: Record<string, string>, patienceMs: number): Service {
  return { name: "OSV", url: env.SWAMP_OSV_URL || "https://api.osv.dev", patienceMs };
}

/** What is known against one version of an npm package. @throws SwampError if OSV gives no usable answer. */
export async function queryOsv(osv: Service, name: string, version: string): Promise<Vulnerability[]> {
  const found: Fields[] = [];
  for (let page = 0, token: unknown; page < MOST_PAGES && (token || !page); page++) {
    const query = { package: { name, ecosystem: "npm" }, version, page_token: token };
    const { vulns = [], next_page_token } = await ask(osv, "/v1/query", query);
    if (!Array.isArray(vulns) || !vulns.every(isFields)) throw unusable(osv, "gave a malformed list");
    found.push(...vulns);
    token = next_page_token;
  }
  return found.filter(({ withdrawn }) => !withdrawn).map((one) => ({
    id: quoted(one.id),
    summary: quoted(one.summary),
    severity: own(SEVERITIES, quoted(valueAt(one, ["database_specific", "severity"])).toUpperCase()),
  }));
}

import type { Advisories } from "../../domain/advisories/advisories.ts";
import { isFields, valueAt } from "../../domain/common/values.ts";
import { ask, quoted, type Service, unusable } from "./service.ts";

export function npmAdvisories(env: Record<string, string>, patienceMs: number): Omit<Advisories, "vulnerabilities"> {
  const registry: Service = { name: "npm", url: env.SWAMP_NPM_URL || "https://registry.npmjs.org", patienceMs };
  const counts: Service = {
    name: "npm's download counter",
    url: env.SWAMP_NPM_DOWNLOADS_URL || "https://api.npmjs.org",
    patienceMs,
  };
  return {
    async facts(name, version) {
      const all = await ask(registry, `/${encodeURIComponent(name).replace(/^%40/, "@")}`);
      const release = valueAt(all, ["versions", version]);
      if (!isFields(release)) throw unusable(registry, "does not list this version");
      const { deprecated, license = valueAt(release, ["licenses", 0]) ?? all.license } = release;
      const maintainers = all.maintainers ?? release.maintainers;
      // `modified` also moves when an owner or a tag does.
      const times = Object.entries(isFields(all.time) ? all.time : {}).filter(([key]) => /^\d/.test(key))
        .map(([, time]) => Date.parse(String(time))).filter(Number.isFinite);
      return {
        deprecated: deprecated ? quoted(deprecated) || "no reason is given" : undefined,
        license: quoted(valueAt(license, ["type"]) ?? license),
        maintainers: Array.isArray(maintainers) ? maintainers.length : 0,
        lastRelease: times.length ? new Date(Math.max(...times)) : undefined,
      };
    },
    async weeklyDownloads(name) {
      const { downloads } = await ask(counts, `/downloads/point/last-week/${encodeURI(name)}`);
      if (typeof downloads === "number") return downloads;
      throw unusable(counts, "gave no count");
    },
  };
}

import { SwampError } from "../common/errors.ts";
import { mapPooled } from "../common/timers.ts";
import type { Advisories, Package, PackageFacts, Vulnerability } from "./advisories.ts";

export interface TrustFinding {
  /** `name@version` */
  dependency: string;
  message: string;
}

export interface TrustReport {
  passed: boolean;
  audited: Package[];
  errors: TrustFinding[];
  warnings: TrustFinding[];
}

const ACCEPTED_LICENCES = new Set(
  ("0BSD Apache-2.0 Artistic-2.0 BlueOak-1.0.0 BSD-2-Clause BSD-3-Clause BSL-1.0 CC0-1.0 ISC MIT MIT-0 MPL-2.0 " +
    "Python-2.0 Unlicense WTFPL Zlib").toLowerCase().split(" "),
);
const FEWEST_DOWNLOADS = 1000;
const STALE_MONTHS = 24;

/** Whether an SPDX expression leaves the choice of terms that are permissive, or MPL-2.0. */
export function isAcceptedLicence(expression: string): boolean {
  const inner = /\(([^()]*)\)/.exec(expression);
  if (inner) return isAcceptedLicence(expression.replace(inner[0], isAcceptedLicence(inner[1]) ? " MIT " : " other "));
  return expression.toLowerCase().split(/\sor\s/).some((choice) =>
    choice.split(/\sand\s/).every((one) => ACCEPTED_LICENCES.has(one.split(/\swith\s/)[0].trim()))
  );
}

/** A service that fails gives a warning, and the answers of the others still count. */
export async function auditPackages(advisories: Advisories, packages: Package[], now: Date): Promise<TrustReport> {
  const verdicts = await mapPooled(packages, 32, (one) => audit(advisories, one, now));
  const gathered = (key: keyof Verdict): TrustFinding[] =>
    packages.flatMap(({ name, version }, index) =>
      verdicts[index][key].filter((message) => message !== false)
        .map((message) => ({ dependency: version ? `${name}@${version}` : name, message }))
    );
  const errors = gathered("errors");
  return { passed: !errors.length, audited: packages, errors, warnings: gathered("warnings") };
}

type Verdict = Record<"errors" | "warnings", (string | false)[]>;

async function audit(advisories: Advisories, { name, version }: Package, now: Date): Promise<Verdict> {
  if (!version) return { errors: [], warnings: ["was not audited: no version of it could be resolved"] };
  const failures: string[] = [];
  const ask = <T>(answer: Promise<T>): Promise<T | undefined> =>
    answer.catch((error) => {
      if (!(error instanceof SwampError)) throw error;
      return void failures.push(error.message);
    });
  const [known = [], facts, downloads = Infinity] = await Promise.all([
    ask(advisories.vulnerabilities(name, version)),
    ask(advisories.facts(name, version)),
    ask(advisories.weeklyDownloads(name)),
  ]);
  const rated = (...severities: Vulnerability["severity"][]): string[] =>
    known.filter(({ severity }) => severities.includes(severity)).map(({ id, severity = "unrated", summary }) =>
      `has the ${severity} vulnerability ${id}${summary && `: ${summary}`}`
    );
  return {
    errors: [
      facts?.deprecated !== undefined && `is deprecated: ${facts.deprecated}`,
      ...rated("critical", "high", undefined),
    ],
    warnings: [
      ...rated("medium"),
      ...facts ? upkeepWarnings(facts, now) : [],
      downloads < FEWEST_DOWNLOADS && `has only ${downloads} downloads a week`,
      failures.length > 0 && `was not fully audited: ${failures.sort().join("; ")}`,
    ],
  };
}

function upkeepWarnings({ license, maintainers, lastRelease }: PackageFacts, now: Date): (string | false)[] {
  const staleBefore = new Date(now).setUTCMonth(now.getUTCMonth() - STALE_MONTHS);
  return [
    license ? !isAcceptedLicence(license) && `has the licence ${license}, which is not permissive` : "names no licence",
    !maintainers && "has no maintainer",
    lastRelease !== undefined && lastRelease.getTime() < staleBefore &&
    `has had no release since ${lastRelease.toISOString().slice(0, 10)}`,
  ];
}

// The score that a registry gives a package, as far as it can be worked out here.
import { listed } from "../common/text.ts";
import { decodeLeniently } from "../files/decode.ts";
import { CODE_GROUPS, type Shipment, typeScriptOf } from "./shipment.ts";
import { declarations, listedExports } from "./source_text.ts";

export interface Factor {
  id: string;
  label: string;
  earnedPoints: number;
  maxPoints: number;
  status: "earned" | "missing" | "provisional";
  remediation?: string;
}

export interface Score {
  status: "passed" | "failed";
  rubricVersion: 3;
  earnedPoints: number;
  maxEarnablePoints: number;
  maxClientEarnablePoints: number;
  provisionalPoints: number;
  percentage: number;
  allPassed: boolean;
  factors: Factor[];
}

const KNOWN_HOSTS = ["bitbucket.org", "codeberg.org", "github.com", "gitlab.com"];

function factor(id: string, maxPoints: number, label: string, holds: boolean | "provisional", fix?: string): Factor {
  const status = holds === true ? "earned" : holds || "missing";
  return {
    id,
    label,
    earnedPoints: holds === true ? maxPoints : 0,
    maxPoints,
    status,
    ...!holds && { remediation: fix },
  };
}

export function score(shipment: Shipment, isTrusted: boolean): Score {
  const factors = factorsOf(shipment, isTrusted);
  const points = (...statuses: Factor["status"][]): number =>
    factors.filter(({ status }) => statuses.includes(status)).reduce((sum, { maxPoints }) => sum + maxPoints, 0);
  const allPassed = !points("missing");
  return {
    status: allPassed ? "passed" : "failed",
    rubricVersion: 3,
    earnedPoints: points("earned"),
    maxEarnablePoints: points("earned", "missing", "provisional"),
    maxClientEarnablePoints: points("earned", "missing"),
    provisionalPoints: points("provisional"),
    percentage: Math.floor(100 * points("earned") / points("earned", "missing")),
    allPassed,
    factors,
  };
}

function factorsOf(shipment: Shipment, isTrusted: boolean): Factor[] {
  const { manifest, entries, files } = shipment;
  const extras = [...files.additional, ...files.binaries];
  const readme = extras.find(({ name }) => name === "README.md");
  // A README ships in any encoding, and only its fences and its length count.
  const text = readme ? decodeLeniently(readme.read()) : "";
  const examples = text.match(/^[ \t]*(```|~~~)[^]*?\n[ \t]*\1/gm)?.length ?? 0;
  const undocumented = undocumentedExports(shipment);
  const url = URL.parse(manifest.repository ?? "");
  return [
    factor(
      "has-readme",
      2,
      "Has a README or a module doc comment",
      readme !== undefined || entries.some(({ source }) => source().hasModuleDoc),
      "Put a README.md beside the manifest, and list it under additionalFiles.",
    ),
    factor("readme-example", 1, "The README has an example", examples > 0, "Add a fenced code block to README.md."),
    factor(
      "rich-readme",
      1,
      "The README goes into detail",
      examples > 1 && text.length >= 500,
      "Give README.md two fenced code blocks and 500 characters.",
    ),
    factor(
      "symbols-docs",
      1,
      "Exports are documented",
      undocumented.names.length * 5 <= undocumented.total,
      `Put a /** doc comment */ on 80% of the entries' exports. Without one: ${listed(undocumented.names, 5)}.`,
    ),
    factor("fast-check", 1, "Needs no slow type inference", true),
    factor(
      "description",
      1,
      "Has a description",
      Boolean(manifest.description?.trim()),
      "Add description to the manifest.",
    ),
    factor("platforms", 2, "Says where it runs", true),
    factor(
      "has-license",
      1,
      "Has a licence",
      extras.some(({ name }) => /^(LICENSE|COPYING)(\.md|\.txt)?$/.test(name)),
      "Put a LICENSE beside the manifest, and list it under additionalFiles.",
    ),
    factor(
      "repository-verified",
      2,
      "Has a repository that the registry can verify",
      url?.protocol === "https:" && KNOWN_HOSTS.includes(url.hostname) && "provisional",
      `Set repository in the manifest to an https address at one of ${KNOWN_HOSTS.join(", ")}.`,
    ),
    factor(
      "dependency-trust",
      2,
      "Dependencies pass the audit",
      isTrusted,
      "Replace the packages that the audit refuses.",
    ),
  ];
}

/** A name that an entry only passes on counts as documented if a shipped file documents it. */
function undocumentedExports(shipment: Shipment): { names: string[]; total: number } {
  const anywhere = new Set(
    typeScriptOf(shipment, CODE_GROUPS).flatMap(({ source }) => declarations(source()))
      .filter(({ documented }) => documented).map(({ name }) => name),
  );
  const all = shipment.entries.flatMap(({ source, name: file }) => {
    const found = [
      ...declarations(source()).filter(({ exported }) => exported),
      ...listedExports(source()).map(({ name, declared }) => ({ name, documented: anywhere.has(declared) })),
    ];
    // Overloads share a name, and one comment serves them all.
    return Array.from(Map.groupBy(found, ({ name }) => name), ([name, same]) => ({
      name: `${name} in ${file}`,
      documented: same.some(({ documented }) => documented),
    }));
  });
  return { names: all.filter(({ documented }) => !documented).map(({ name }) => name), total: all.length };
}

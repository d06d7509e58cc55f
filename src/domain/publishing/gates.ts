// The checks that stop a push, each over what has been gathered already.
import { SwampError } from "../common/errors.ts";
import { itemized, listed } from "../common/text.ts";
import type { Fields } from "../common/values.ts";
import type { TrustReport } from "../advisories/trust.ts";
import { collectiveOf } from "../packaging/names.ts";
import { ALLOWED_ENDINGS, checkSafety, hasAllowedType, type SafetyFinding } from "../packaging/safety.ts";
import type { ContentMetadata } from "../registry/registry.ts";
import type { Built } from "./metadata.ts";
import { filesOf, GROUPS, type Shipment } from "./shipment.ts";

export interface Issue {
  check: string;
  output: string;
}

/** A gate's findings. `details` has them as data, under the gate's key. */
export class Refusal extends SwampError {
  constructor(message: string, hint: string, details: Fields) {
    super("validation_failed", message, { hint, details });
  }
}

export function requireOwnNames({ manifest }: Shipment, metadata: ContentMetadata): void {
  const expectedCollective = `@${collectiveOf(manifest.name)}/`;
  const mismatches = (["model", "vault", "workflow", "driver", "datastore", "report"] as const)
    .flatMap((kind) =>
      metadata[`${kind}s`].map(({ type, name, fileName }) => ({ kind, identifier: String(type ?? name), fileName }))
    )
    .filter(({ identifier }) => !identifier.startsWith(expectedCollective));
  if (!mismatches.length) return;
  throw new Refusal(
    itemized(
      `Every name in ${manifest.name} must start with ${expectedCollective}`,
      mismatches.map(({ kind, identifier, fileName }) => `the ${kind} ${identifier} in ${fileName} does not`),
    ),
    "Rename them, or publish under their collective.",
    { collectiveErrors: { expectedCollective, mismatches } },
  );
}

/** Gives the warnings. */
export function requireSafety(shipment: Shipment): SafetyFinding[] {
  const odd = shipment.files.additional.filter(({ path }) => !hasAllowedType(path)).map(({ name }) => name);
  if (odd.length) {
    throw new SwampError("validation_failed", itemized("Of a type that additionalFiles does not take", odd), {
      hint: `It takes ${ALLOWED_ENDINGS.join(" ")} and licence files. List any other file under binaries.`,
    });
  }
  const binaries = new Set(shipment.files.binaries.map(({ path }) => path));
  const { errors, warnings } = checkSafety(
    filesOf(shipment, GROUPS.filter((group) => group !== "skills"))
      .map((file) => ({ ...file, path: file.shown, isBinary: binaries.has(file.path) })),
  );
  if (!errors.length) return warnings;
  throw new Refusal(
    itemized("The safety check failed", errors.map(({ file, message }) => `${file}: ${message}`)),
    "Change those files, or leave them out.",
    { errors },
  );
}

export function requireTrust({ errors }: TrustReport): void {
  if (!errors.length) return;
  throw new Refusal(
    itemized("The dependency audit failed", errors.map(({ dependency, message }) => `${dependency} ${message}`)),
    "Import another version, or another package.",
    { dependencyTrustErrors: errors },
  );
}

const SKILL_LIMITS = { file: 500 * 1024, total: 2 * 1024 * 1024 };

export function requireSoundSkills({ skills, files }: Shipment): void {
  const faults = skills.flatMap((skill) => {
    const first = skills.find(({ name }) => name === skill.name) ?? skill;
    return [
      ...skill.problems,
      ...skill.files.filter(({ size }) => size > SKILL_LIMITS.file)
        .map(({ shown, size }) => `${shown} has ${size} bytes, past the limit of 500 KiB for a file`),
      ...first === skill ? [] : [`would be installed as ${skill.name}, like ${first.entry}`],
    ].map((problem) => `${skill.entry}: ${problem}`);
  });
  const total = files.skills.reduce((sum, { size }) => sum + size, 0);
  if (total > SKILL_LIMITS.total) faults.push(`together they have ${total} bytes, past the limit of 2 MiB`);
  if (!faults.length) return;
  throw new SwampError("validation_failed", itemized("Faulty skills", faults), {
    hint: "Correct them, or take them out of the manifest.",
  });
}

export function requireStyle(issues: Issue[], fixCommand: string): void {
  if (!issues.length) return;
  const outputs = issues.map(({ output }) => `\n\n${output}`).join("");
  throw new Refusal(
    `The sources fail ${issues.map(({ check }) => `the ${check} check`).join(" and ")}:${outputs}\n`,
    `${fixCommand} corrects what a tool can.`,
    { qualityErrors: issues },
  );
}

export function requireUpgradeChains(built: Built[]): void {
  const issues = built.flatMap(({ kind, shown, contents: { item, upgrades = [] } = {} }): Issue[] => {
    const last = upgrades.at(-1);
    if (kind !== "model" || !item || last === undefined || last === item.version) return [];
    const output = `${shown}: ${item.type} has version ${item.version}, but its last upgrade is to ${last}`;
    return [{ check: "upgrade-chain", output }];
  });
  if (!issues.length) return;
  throw new Refusal(
    itemized("An upgrade chain must end at its model's version", issues.map(({ output }) => output)),
    "Add an entry to upgrades for that version, even if it changes nothing.",
    { upgradeChainErrors: issues },
  );
}

export function requireBundles(built: Built[]): void {
  const compilationErrors = built.flatMap(({ shown, error }) => error ? { file: shown, error } : []);
  if (!compilationErrors.length) return;
  // One broken helper fails every entry that imports it.
  const causes = Map.groupBy(compilationErrors, ({ error }) => error);
  const shown = Array.from(causes, ([error, all]) => `${listed(all.map(({ file }) => file), 3)}: ${error}`);
  throw new Refusal(itemized("Bundling failed", shown), "Correct the files named.", { compilationErrors });
}

/** How the models compare with those of the version that is published. */
export function compareWithPublished(
  version: string,
  built: Built[],
  published: { version: string; metadata: ContentMetadata },
): { drift: Issue[]; withoutUpgrades: Issue[] } {
  const models = built.flatMap(({ kind, contents }) =>
    kind === "model" && contents?.item ? { item: contents.item, upgrades: contents.upgrades } : []
  );
  const isBumped = version !== published.version;
  const drift = models.flatMap(({ item }) => {
    const before = published.metadata.models.find(({ type }) => type === item.type)?.version;
    const output = `${item.type} went from ${before} to ${item.version}, but the manifest is still at ${version}`;
    return !isBumped && before && before !== item.version ? { check: "version-drift", output } : [];
  });
  const withoutUpgrades = models.filter(({ upgrades }) => isBumped && !upgrades.length).map(({ item }) => ({
    check: "version-bump-upgrade",
    output: `${item.type} has no upgrades, though the manifest went from ${published.version} to ${version}`,
  }));
  return { drift, withoutUpgrades };
}

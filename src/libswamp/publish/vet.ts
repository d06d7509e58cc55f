import { auditPackages, type TrustReport } from "../../domain/advisories/trust.ts";
import { warn } from "../../domain/common/log.ts";
import { itemized } from "../../domain/common/text.ts";
import type { SafetyFinding } from "../../domain/packaging/safety.ts";
import * as gates from "../../domain/publishing/gates.ts";
import { type Built, contentMetadata } from "../../domain/publishing/metadata.ts";
import type { Publishing } from "../../domain/publishing/publishing.ts";
import type { Shipment } from "../../domain/publishing/shipment.ts";
import { hasDefaultExport } from "../../domain/publishing/source_text.ts";
import type { ContentMetadata } from "../../domain/registry/registry.ts";
import type { ManifestRequest } from "./site.ts";
import { checkStyle, fmtCommand } from "./style.ts";

/** How long a service may stay silent. Where nothing is published, the network may well be missing. */
export const PATIENCE_MS = { rehearsal: 2000, push: 15_000 };

export interface Vetted {
  built: Built[];
  metadata: ContentMetadata;
  trust: TrustReport;
  warnings: SafetyFinding[];
}

/**
 * Builds the extension and takes it through the gates. The slow ones work side by side; all are judged in order.
 * @throws SwampError for the first that fails.
 */
export async function vet(
  { workspace: { observer }, toolchain, advisories }: Publishing,
  shipment: Shipment,
  request: ManifestRequest,
  patienceMs: number,
): Promise<Vetted> {
  const { entries, project } = shipment;
  const build = toolchain.build(
    entries.map(({ path, kind, source }) => ({ path, kind, hasDefault: hasDefaultExport(source()) })),
    project,
  );
  const styling = checkStyle(toolchain, shipment);
  const audit = build.packages.then((packages) => auditPackages(advisories(patienceMs), packages, new Date()));
  // An earlier gate may fail, and then nobody awaits these.
  Promise.allSettled([styling, audit]);

  const built = (await build.entries).map((result, index) => ({ ...entries[index], ...result }));
  const metadata = contentMetadata(shipment, built);
  gates.requireOwnNames(shipment, metadata);
  const warnings = gates.requireSafety(shipment);
  observer.progress("Auditing dependencies");
  const trust = await audit.finally(() => observer.progress(undefined));
  gates.requireTrust(trust);
  gates.requireSoundSkills(shipment);
  gates.requireStyle(await styling, fmtCommand(request));
  gates.requireUpgradeChains(built);
  gates.requireBundles(built);

  for (const { shown, thrown, contents } of built) {
    if (thrown) {
      warnings.push({ file: shown, message: `could not be loaded, so its contents are unchecked: ${thrown}` });
    }
    if (contents?.problems.length) warn(observer, itemized(`${shown} will not load once installed`, contents.problems));
  }
  return { built, metadata, trust, warnings };
}

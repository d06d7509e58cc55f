import type { TrustReport } from "../../domain/advisories/trust.ts";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { itemized, listed } from "../../domain/common/text.ts";
import { membersOf } from "../../domain/publishing/members.ts";
import type { Publishing } from "../../domain/publishing/publishing.ts";
import { reviewHash } from "../../domain/publishing/review.ts";
import { type Score, score } from "../../domain/publishing/rubric.ts";
import { CODE_GROUPS, type Shipment, typeScriptOf } from "../../domain/publishing/shipment.ts";
import { bareImports } from "../../domain/publishing/source_text.ts";
import { gather } from "./gather.ts";
import { type ManifestRequest, openSite, refusePulled } from "./site.ts";
import { PATIENCE_MS, vet } from "./vet.ts";

export interface Quality extends Score {
  dependencyTrust: TrustReport;
  /** The hash that names a review's report. */
  cacheHash: string;
  archiveSize: number;
  cacheHit: false;
}

/** Packages as a dry run does, and scores the result. @throws SwampError where that would, and for bare imports. */
export async function scoreExtension(ports: Publishing, request: ManifestRequest): Promise<Quality> {
  const { workspace, archives } = ports;
  const site = openSite(ports, request);
  refusePulled(site);
  const shipment = await gather(site);
  refuseBareImports(shipment);
  const { built, trust, warnings } = await vet(ports, shipment, request, PATIENCE_MS.rehearsal);
  for (const { file, message } of warnings) warn(workspace.observer, `${file} ${message}`);
  return {
    ...score(shipment, trust.passed),
    dependencyTrust: trust,
    cacheHash: await reviewHash(workspace.files, shipment),
    archiveSize: (await archives.pack(membersOf(shipment, built))).length,
    cacheHit: false,
  };
}

function refuseBareImports(shipment: Shipment): void {
  const found = typeScriptOf(shipment, CODE_GROUPS).flatMap(({ shown, source }) => {
    const bare = bareImports(source());
    return bare.length ? `${shown} imports ${listed(bare)}` : [];
  });
  if (!found.length) return;
  throw new SwampError("validation_failed", itemized("A registry cannot score sources with bare imports", found), {
    hint: "Write each with its source and version, as in npm:zod@4.",
  });
}

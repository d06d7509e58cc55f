import type { Issue } from "../../domain/publishing/gates.ts";
import type { Publishing } from "../../domain/publishing/publishing.ts";
import { gather } from "./gather.ts";
import { type ManifestRequest, openSite, refusePulled } from "./site.ts";
import { checkStyle, styledFiles, styleRequest } from "./style.ts";

export type Formatting =
  | { status: "passed"; fileCount: 0 }
  | { status: "passed" | "failed"; issues: Issue[] }
  | { status: "fixed" | "partial"; fileCount: number; fmtOutput: string; lintOutput: string; remainingIssues: Issue[] };

/** Formats and lints the files that a push checks, or with `check` only says what a push would. */
export async function formatExtension(
  ports: Publishing,
  request: ManifestRequest & { check?: boolean },
): Promise<Formatting> {
  const { toolchain } = ports;
  const site = openSite(ports, request);
  refusePulled(site);
  const shipment = await gather(site);
  const fileCount = styledFiles(shipment).length;
  if (!fileCount) return { status: "passed", fileCount: 0 };
  if (request.check) {
    const issues = await checkStyle(toolchain, shipment);
    return { status: issues.length ? "failed" : "passed", issues };
  }
  // In this order, because what the linter fixes may need formatting.
  const { output: lintOutput } = await toolchain.style(styleRequest(shipment, "lint", true));
  const { output: fmtOutput } = await toolchain.style(styleRequest(shipment, "fmt", true));
  const remainingIssues = await checkStyle(toolchain, await gather(openSite(ports, request)));
  return { status: remainingIssues.length ? "partial" : "fixed", fileCount, fmtOutput, lintOutput, remainingIssues };
}

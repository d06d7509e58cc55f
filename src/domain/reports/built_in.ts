import { methodSummary } from "./method_summary.ts";
import type { Report } from "./report.ts";
import { verificationAttestation, workflowSummary } from "./workflow_summaries.ts";

export const BUILT_IN_REPORTS: readonly Report[] = [methodSummary, workflowSummary, verificationAttestation];

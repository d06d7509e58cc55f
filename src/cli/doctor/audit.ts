import { type AuditDiagnosis, diagnoseAudit } from "../../libswamp/doctor/diagnose_audit.ts";
import { openInstallation } from "../../wiring/launcher.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, lines } from "../view/layout.ts";
import { isFailure, verdict } from "./verdicts.ts";

export default defineBody<AuditDiagnosis>({
  run: async (call) => diagnoseAudit(call.workspace, await openInstallation(), call.text("tool")),
  render: ({ tool, overallStatus, checks }, view) =>
    blocks(
      lines(checks.map(({ status, message, hint }) => verdict(view, status, message, hint))),
      overallStatus !== "warn" &&
        `The commands of ${tool} ${overallStatus === "pass" ? "are" : "may not be"} recorded.`,
    ),
  failed: isFailure,
});

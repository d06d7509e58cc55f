import { wrapAnsi } from "fast-wrap-ansi";
import { count } from "../../domain/common/text.ts";
import { diagnoseExtensions, type ExtensionDiagnosis } from "../../libswamp/doctor/diagnose_extensions.ts";
import { type RepairReport, repullAndRepair } from "../../libswamp/doctor/repair_extensions.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { changing, installerOf } from "../installing/installer.ts";
import { blocks, indent, lines, mark, nextStep, section, shortPath } from "../view/layout.ts";
import type { Style } from "../view/style.ts";

type Result = ExtensionDiagnosis & { repairReport?: RepairReport };

function renderKinds({ registries, aggregateState, loaderErrors }: Result, style: Style, call: Call): string {
  return lines(
    Object.values(registries).map(({ registry, status }) => {
      const files = aggregateState.sourceDetails.filter(({ kind }) => kind === registry);
      const shown = files.filter(({ lastError }) => lastError || call.has("verbose")).map((file) =>
        lines(
          `${mark(style, !file.lastError)} ${shortPath(file.sourcePath, call.host.cwd)}`,
          file.lastError && indent(wrapAnsi(file.lastError, call.terminal.view.columns - 4)),
        )
      );
      return lines(
        `${mark(style, status === "pass")} ${style.bold(registry.padEnd(9))}  ${
          style.dim(count(files.length, "file"))
        }`,
        indent(lines(loaderErrors[registry], shown)) || false,
      );
    }),
  );
}

function renderRepairs({ aggregateState: { bundleOrphans }, repairReport }: Result, style: Style): string {
  if (repairReport && !repairReport.operations.length) return "There is nothing that --repair can mend.";
  if (repairReport) {
    const steps = repairReport.operations.map(({ kind, path }) =>
      `${kind === "bundle-evicted" ? "remove" : "pull again"} ${path}`
    );
    return section(style, repairReport.mode === "applied" ? "Repairs made" : "Repairs to make", lines(steps));
  }
  const found = count(bundleOrphans.length, "orphaned bundle");
  return bundleOrphans.length ? nextStep(style, `To remove ${found}`, "swamp doctor extensions --repair") : "";
}

export default defineBody<Result>({
  async run(call) {
    if (call.has("dry-run") && !call.has("repair")) throw call.usageError("--dry-run goes with --repair");
    const diagnosis = await diagnoseExtensions(call.workspace);
    if (!call.has("repair")) return diagnosis;
    const plan = await repullAndRepair(call.workspace, installerOf(call), diagnosis, "dry-run");
    const { operations, evictedFileCount, repulledExtensionCount } = plan.repairReport;
    const question = `Remove ${count(evictedFileCount, "orphaned bundle")}` +
      (repulledExtensionCount
        ? `, and replace the files of ${count(repulledExtensionCount, "pulled extension")}?`
        : "?");
    await call.log.flush();
    if (call.has("dry-run") || (operations.length && !call.confirm(question))) return plan;
    return await changing(call, (installer) => repullAndRepair(call.workspace, installer, diagnosis, "applied"));
  },
  render(result, { style }, call) {
    const { totalSources, healthySources } = result.aggregateState;
    const warnings = [
      ...result.warnings.map(({ sourcePath, message }) => `${shortPath(sourcePath, call.host.cwd)}: ${message}`),
      ...result.orphanFiles.map(({ extensionName, path }) => `${path}: not among the files of ${extensionName}`),
    ];
    return blocks(
      renderKinds(result, style, call),
      lines(warnings.map((text) => `${style.yellow("!")} ${text}`)),
      renderRepairs(result, style),
      call.has("verbose") && `${style.dim("Built with")} ${result.denoPath}`,
      totalSources > 0 && `${healthySources} of ${count(totalSources, "extension file")} loaded.`,
    );
  },
  failed: ({ overallStatus }) => overallStatus === "fail",
});

import { count, listed } from "../../domain/common/text.ts";
import type { PushSummary } from "../../domain/publishing/metadata.ts";
import type { ReviewWarning } from "../../domain/publishing/review.ts";
import { CODE_GROUPS } from "../../domain/publishing/shipment.ts";
import type { PushWarnings } from "../../libswamp/publish/push_extension.ts";
import type { View } from "../kit/command.ts";
import { blocks, columns, facts, lines, section } from "../view/layout.ts";
import { wrap } from "../view/wrap.ts";

/** Off a terminal there is no width to keep to. */
export function fitted(text: string, width: number, margin: number): string {
  return Number.isFinite(width) ? wrap(text, width, margin) : text;
}

export function renderSummary(summary: PushSummary, { style }: View): string {
  const { name, version, description, repository, releaseNotes, platforms, labels, dependencies } = summary;
  const part = (title: string, rows: string[][]): string => section(style, title, columns(rows));
  return blocks(
    lines(style.bold(`${name}@${version}`), description?.trim()),
    facts(style, {
      Repository: repository,
      Platforms: platforms.join(", "),
      Labels: labels.join(", "),
      "Depends on": dependencies.join(", "),
      "Release notes": releaseNotes?.trim(),
    }),
    CODE_GROUPS.map((group) =>
      part(
        group[0].toUpperCase() + group.slice(1),
        summary[group].map(({ type, name, fileName }) =>
          (type ?? name) === fileName ? [fileName] : [String(type ?? name), style.dim(fileName)]
        ),
      )
    ),
    part("Workflows", summary.workflowFiles.map((path) => [path])),
    part("Skills", summary.skills.map(({ name, fileCount }) => [name, style.dim(count(fileCount, "file"))])),
    part("Files", summary.additionalFiles.map((path) => [path])),
  );
}

export function warningList(texts: string[], { style, columns }: View): string {
  return lines(texts.map((text) => `${style.yellow("!")} ${fitted(text, columns, 2)}`));
}

/** What a rule says of many files is said once. */
function reviewTexts(warnings: ReviewWarning[]): string[] {
  return Array.from(Map.groupBy(warnings, ({ message }) => message), ([message, same]) => {
    const start = same[0].skeleton ? " (--json gives a skeleton to fill in)" : "";
    return `${listed(same.map(({ file }) => file), 3)}: ${message}${start}`;
  });
}

export function renderWarnings(all: PushWarnings, view: View): string {
  const part = (title: string, texts: string[]): string =>
    section(view.style, title, warningList(texts, { ...view, columns: view.columns - 2 }));
  return blocks(
    part("Dependencies", all.dependencyTrustWarnings.map(({ dependency, message }) => `${dependency} ${message}`)),
    part("Review", reviewTexts(all.reviewRuleWarnings)),
    part("Safety", all.warnings.map(({ file, message }) => `${file}: ${message}`)),
    part("Versions", [...all.versionDriftWarnings, ...all.versionBumpUpgradeWarnings].map(({ output }) => output)),
  );
}

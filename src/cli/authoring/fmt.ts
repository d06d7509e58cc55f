import { count } from "../../domain/common/text.ts";
import type { Issue } from "../../domain/publishing/gates.ts";
import { formatExtension, type Formatting } from "../../libswamp/publish/format_extension.ts";
import { fmtCommand } from "../../libswamp/publish/style.ts";
import { openPublishing } from "../../wiring/publishing.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, mark, nextStep, section } from "../view/layout.ts";
import { manifestOf } from "./options.ts";

function issuesOf(result: Formatting): Issue[] {
  return "issues" in result ? result.issues : "remainingIssues" in result ? result.remainingIssues : [];
}

export default defineBody<Formatting>({
  run: (call) => formatExtension(openPublishing(call.workspace), { ...manifestOf(call), check: call.has("check") }),
  render(result, { style }, call) {
    if ("fileCount" in result && !result.fileCount) return "There is no TypeScript file to check.";
    const issues = issuesOf(result);
    const failing = `${count(issues.length, "check")} would stop a push`;
    const verdict = "fileCount" in result
      ? `Formatted and linted ${count(result.fileCount, "file")}${issues.length ? `, but ${failing}` : ""}`
      : issues.length
      ? failing
      : "Formatting and lint are in order";
    return blocks(
      issues.map(({ check, output }) => section(style, check, output)),
      `${mark(style, !issues.length)} ${verdict}`,
      result.status === "failed" && nextStep(style, "To correct what a tool can", fmtCommand(manifestOf(call))),
    );
  },
  failed: (result) => issuesOf(result).length > 0,
});

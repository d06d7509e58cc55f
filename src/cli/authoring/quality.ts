import { type Quality, scoreExtension } from "../../libswamp/publish/score_extension.ts";
import { openPublishing } from "../../wiring/publishing.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, lines, mark } from "../view/layout.ts";
import { manifestOf } from "./options.ts";
import { fitted, warningList } from "./push_view.ts";

export default defineBody<Quality>({
  run: (call) => call.interruptible(() => scoreExtension(openPublishing(call.workspace), manifestOf(call))),
  render({ factors, earnedPoints, maxClientEarnablePoints, percentage, provisionalPoints, dependencyTrust }, view) {
    const { style, columns } = view;
    const rows = factors.map(({ status, earnedPoints, maxPoints, label, remediation }) =>
      lines(
        `${status === "provisional" ? style.yellow("?") : mark(style, status === "earned")} ` +
          `${style.dim(`${earnedPoints}/${maxPoints}`)}  ${label}`,
        remediation && `       ${style.dim(fitted(remediation, columns, 7))}`,
      )
    );
    const more = provisionalPoints ? ` A registry may add ${provisionalPoints}.` : "";
    return blocks(
      lines(rows),
      warningList(dependencyTrust.warnings.map(({ dependency, message }) => `${dependency} ${message}`), view),
      `${style.bold(`${percentage}%`)}: ${earnedPoints} of ${maxClientEarnablePoints} points.${more}`,
    );
  },
});

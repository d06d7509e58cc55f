import type { UpdateStatus } from "../../libswamp/install/update_extensions.ts";
import { blocks, columns, lines, nextStep } from "../view/layout.ts";
import { printable } from "../view/printable.ts";
import type { Style } from "../view/style.ts";

export function noneInstalled(style: Style): string {
  return lines("No extension is installed.", nextStep(style, "Find one", "swamp extension search WORD"));
}

export function renderStatuses(style: Style, statuses: UpdateStatus[]): string {
  return blocks(
    columns(statuses.map((one) => {
      const [versions, verdict] = cellsOf(style, one);
      return [style.bold(printable(one.name)), printable(versions) + (one.channel ? ` (${one.channel})` : ""), verdict];
    })),
    statuses.map((one) => "error" in one && printable(`${one.name}: ${one.error}`)),
    statuses.some(({ status }) => status === "update_available") && nextStep(style, "Update", "swamp extension update"),
  );
}

function cellsOf(style: Style, one: UpdateStatus): [versions: string, verdict: string] {
  switch (one.status) {
    case "up_to_date":
      return [one.installedVersion, style.dim("up to date")];
    case "update_available":
      return [`${one.installedVersion} → ${one.latestVersion}`, style.yellow("update available")];
    case "updated":
      return [`${one.previousVersion} → ${one.newVersion}`, style.green("updated")];
    case "deprecated": {
      const notes = ["deprecated", one.deprecationReason, one.supersededBy && `use ${one.supersededBy}`];
      return [one.installedVersion, style.yellow(notes.filter(Boolean).join(": "))];
    }
    default:
      return [one.installedVersion, style.red(one.status.replace("_", " "))];
  }
}

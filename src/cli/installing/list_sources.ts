import { listSources } from "../../libswamp/install/sources.ts";
import { defineBody } from "../kit/command.ts";
import { lines, mark, nextStep, table } from "../view/layout.ts";
import { installerOf } from "./installer.ts";

const PROBLEMS = { valid: "only skills", path_not_found: "no such folder", no_extensions: "nothing" };

export default defineBody({
  run: (call) => listSources(installerOf(call)),
  render: ({ sources }, { style }) =>
    !sources.length
      ? lines(
        "There are no sources.",
        nextStep(style, "Load extensions from a folder", "swamp extension source add PATH"),
      )
      : table(
        style,
        ["  SOURCE", "PROVIDES", "AT"],
        sources.map(({ path, status, resolvedKinds, expandedPaths }) => [
          `${mark(style, status === "valid")} ${style.bold(path)}`,
          resolvedKinds?.join(", ") ?? PROBLEMS[status],
          lines(expandedPaths),
        ]),
      ),
});

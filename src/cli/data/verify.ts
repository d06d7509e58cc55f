import { count } from "../../domain/common/text.ts";
import type { DataProblem } from "../../domain/data/data_store.ts";
import { type Verification, verifyData } from "../../libswamp/data/verify_data.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, lines, mark, section } from "../view/layout.ts";
import { given } from "./arguments.ts";

export default defineBody<Verification>({
  run(call) {
    const [model] = given(call, "model");
    return call.interruptible(() => verifyData(call.workspace, { model, repair: call.has("repair") }));
  },
  render({ ok, versionsChecked, problems, repaired }, { style }) {
    const list = (items: DataProblem[] = []): string =>
      lines(items.flatMap(({ path, problem }) => [path, `  ${problem}`]));
    const mendable = problems.filter(({ path }) => path.endsWith("/latest")).length;
    return blocks(
      section(style, "Repaired", list(repaired)),
      section(style, "Problems", list(problems)),
      lines(
        `${mark(style, ok)} Checked ${count(versionsChecked, "version")}: ${
          ok ? "all are sound" : count(problems.length, "problem")
        }`,
        mendable > 0 && style.dim("swamp data verify --repair mends latest."),
        problems.length > mendable &&
          style.dim("Restore a damaged version, or remove it with swamp data delete --version."),
      ),
    );
  },
  failed: ({ ok }) => !ok,
});

import { ELSEWHERE, type ProgramUpdate, updateProgram } from "../../libswamp/settings/update_program.ts";
import { openHost } from "../../wiring/host.ts";
import { download, openInstallation } from "../../wiring/launcher.ts";
import { defineBody } from "../kit/command.ts";
import { lines, mark, nextStep } from "../view/layout.ts";

export default defineBody<ProgramUpdate>({
  run: async (call) =>
    updateProgram(openHost(call.log), await openInstallation(), download, { check: call.has("check") }),
  async render(result, { style }) {
    if (result.status === "up_to_date") return `${mark(style, true)} swamp ${result.currentVersion} is up to date`;
    if (result.status === "updated") {
      return `${mark(style, true)} Updated swamp from ${result.previousVersion} to ${style.bold(result.newVersion)}`;
    }
    const { origin } = await openInstallation();
    return lines(
      `swamp ${style.bold(result.latestVersion)} is available; this is ${result.currentVersion}`,
      origin === "executable" ? nextStep(style, "Install it", "swamp update") : ELSEWHERE[origin],
    );
  },
});

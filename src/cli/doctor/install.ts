import { diagnoseInstall, type InstallDiagnosis } from "../../libswamp/doctor/diagnose_install.ts";
import { openHost } from "../../wiring/host.ts";
import { openInstallation } from "../../wiring/launcher.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, facts, lines } from "../view/layout.ts";
import { isFailure, verdict } from "./verdicts.ts";

export default defineBody<InstallDiagnosis>({
  run: async ({ log }) => diagnoseInstall(openHost(log), await openInstallation()),
  render: ({ binaryPath, owner, currentVersion, writable, writableMessage, autoupdate }, view) =>
    blocks(
      facts(view.style, { Executable: binaryPath, Version: currentVersion, Owner: owner.username ?? `${owner.uid}` }),
      lines(
        verdict(view, writable, writableMessage),
        autoupdate.enabled
          ? verdict(
            view,
            "fail",
            `Automatic updates are on (${autoupdate.cadence}), but swamp installs no scheduler to run them.`,
            "Turn them off with swamp config set update.auto disabled.",
          )
          : verdict(view, "skip", "Automatic updates are off."),
      ),
    ),
  failed: isFailure,
});

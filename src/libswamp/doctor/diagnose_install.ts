import type { Installation } from "../../domain/workspace/installation.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { ELSEWHERE } from "../settings/update_program.ts";
import { listSettings } from "../settings/user_settings.ts";

export interface InstallDiagnosis {
  binaryPath: string;
  owner: { uid: number | null; username: string | null; isRoot: boolean };
  currentVersion: string;
  writable: "pass" | "fail";
  writableMessage: string;
  /** swamp installs no scheduler, so there never is one, nor an entry in its log. */
  autoupdate: { enabled: boolean; cadence: string; schedulerInstalled: false; lastEntry: null };
  overallStatus: "healthy" | "unhealthy";
}

/** Whether this user can replace the executable, and whether the updates that they asked for will come. */
export async function diagnoseInstall(host: Host, installation: Installation): Promise<InstallDiagnosis> {
  const [settings, owner] = [listSettings(host), installation.owner()];
  const obstacle = await installation.whyIrreplaceable();
  const enabled = settings["update.auto"] === "enabled";
  return {
    binaryPath: installation.path,
    owner: { ...owner, isRoot: owner.uid === 0 },
    currentVersion: host.version,
    writable: obstacle ? "fail" : "pass",
    writableMessage: obstacle
      ? `You cannot replace the executable: ${obstacle}. Install it in a folder of your own, such as ~/.local/bin.`
      : installation.origin === "executable"
      ? "You can replace the executable."
      : ELSEWHERE[installation.origin],
    autoupdate: { enabled, cadence: settings["update.cadence"], schedulerInstalled: false, lastEntry: null },
    overallStatus: obstacle || enabled ? "unhealthy" : "healthy",
  };
}

// What the shell header of the executable hands over.
import type { Download, Installation } from "../domain/workspace/installation.ts";

/** Read as main.ts loads, since the launcher's variables are then removed. */
const EXECUTABLE = Deno.env.get("SWAMP_LAUNCHER_PATH");

export async function openInstallation(): Promise<Installation> {
  return (await import("../infrastructure/processes/local_installation.ts")).localInstallation(EXECUTABLE);
}

export const download: Download = async (...args) =>
  (await import("../infrastructure/installing/download.ts")).download(...args);

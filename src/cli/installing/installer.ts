import type { Installer } from "../../domain/installing/installer.ts";
import { openInstaller } from "../../wiring/installer.ts";
import type { Call } from "../kit/call.ts";

export function installerOf({ host, workspace }: Call): Installer {
  return openInstaller(host, workspace.root);
}

/** For work that changes files: Ctrl-C fails the command, whose exit takes the change back. */
export function changing<T>(call: Call, work: (installer: Installer) => Promise<T>): Promise<T> {
  return call.interruptible(() => work(installerOf(call)));
}

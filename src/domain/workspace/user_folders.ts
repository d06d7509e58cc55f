import { join } from "pathe";
import type { Host } from "./workspace.ts";

/** Where the user's settings and credentials are kept; `undefined` for a user without a home folder. */
export function userConfigFolder({ home, env }: Pick<Host, "home" | "env">): string | undefined {
  const { SWAMP_HOME, XDG_CONFIG_HOME } = env();
  if (SWAMP_HOME) return join(SWAMP_HOME, "config");
  return XDG_CONFIG_HOME ? join(XDG_CONFIG_HOME, "swamp") : home && join(home, ".config/swamp");
}

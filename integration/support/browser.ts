// A real Chromium, if this machine has one.
import { localInstallation } from "../../src/infrastructure/processes/local_installation.ts";

const { findProgram } = localInstallation(undefined);
const executablePath = findProgram("chromium") ?? findProgram("google-chrome");

/** It can reach nothing but this machine. */
const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

export function browserTest(name: string, test: (browser, t: Deno.TestContext) => Promise<void>): void {
  Deno.test(
    executablePath ? name : `${name} (skipped: no chromium on the PATH)`,
    { ignore: !executablePath },
    async (t) => {
      const { chromium } = await import("playwright-core");
      await using browser = await chromium.launch({ executablePath, args: QUIET });
      await test(browser, t);
    },
  );
}

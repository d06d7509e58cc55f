// The real registry server, run from the executable.
import assert from "node:assert/strict";
import { join } from "pathe";
import { LineSplitter } from "../../src/domain/common/lines.ts";
import { createToken, toOwner } from "../../src/libswamp/hosting/tokens.ts";
import { openRegistryStore } from "../../src/wiring/registry_store.ts";
import { CACHE, EXECUTABLE, Sandbox } from "./sandbox.ts";

/**
 * Starts one on a free port, with a key for the user `tester` of the collectives `tester` and `acme`:
 *
 *     await using registry = await startRegistry();
 *     await sandbox.ok("extension search", { env: registry.env });
 *
 * `env` holds the address and the key, `anonymous` the address alone. `dir` is removed at the end, unless given.
 */
export async function startRegistry({ flags = [], dir: given }: { flags?: string[]; dir?: string } = {}) {
  const home = new Sandbox({}, { bare: true });
  const dir = given ?? join(home.root, "registry");
  const keyFor = async (user: string, ...collectives: string[]): Promise<string> => {
    using store = openRegistryStore(dir, { create: true });
    return (await createToken(store, toOwner(user, collectives))).key;
  };
  const key = await keyFor("tester", "acme");
  const child = new Deno.Command(EXECUTABLE, {
    args: ["registry", "serve", "--dir", dir, "--port", "0", "--json", ...flags],
    env: { HOME: home.home, XDG_CACHE_HOME: CACHE, NO_COLOR: "1" },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const log = new Response(child.stderr).text();
  let printed = "";
  const lines = new LineSplitter((line) => printed += line);
  for await (const chunk of child.stdout) {
    lines.push(chunk);
    if (printed.endsWith("}")) break;
  }
  if (!printed) assert.fail(`The registry did not start:\n${await log}`);
  const url: string = JSON.parse(printed).url;
  let stopped: Promise<{ code: number; log: string }> | undefined;
  /** Gives its exit code and its log. */
  const stop = (signal: Deno.Signal = "SIGTERM") =>
    stopped ??= (async () => {
      child.kill(signal);
      return { code: (await child.status).code, log: await log };
    })();
  return {
    url,
    dir,
    key,
    keyFor,
    env: { SWAMP_CLUB_URL: url, SWAMP_API_KEY: key },
    anonymous: { SWAMP_CLUB_URL: url },
    stop,
    async [Symbol.asyncDispose]() {
      await stop();
      home[Symbol.dispose]();
    },
  };
}

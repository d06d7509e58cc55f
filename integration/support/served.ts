// The real `swamp serve`, on a free port.
import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { EXECUTABLE, type RunOptions, type Sandbox, until } from "./sandbox.ts";

export const hmac = (secret: string, text: string) => createHmac("sha256", secret).update(text).digest("hex");

export async function startServe(sandbox: Sandbox, flags: string[] = [], options?: RunOptions) {
  const file = `${sandbox.root}/serve-${crypto.randomUUID()}`;
  const read = (end: string) => sandbox.exists(file + end) ? sandbox.read(file + end) : "";
  const line = ['exec "$@" >"$0.out" 2>"$0.err"', file, EXECUTABLE, "serve", "--port", "0", "--json", ...flags];
  const { child, done } = sandbox.spawn("/bin/sh", ["-c", ...line], options);
  let isOver = false;
  done.then(() => isOver = true);
  await until(() => isOver || read(".out").endsWith("\n"), "the server");
  assert.ok(!isOver, read(".err"));
  const states = () => read(".out").trim().split("\n").map((line) => JSON.parse(line));
  const url: string = states()[0].url;
  const ask = async (path: string, init?: RequestInit) => {
    const response = await fetch(url + path, init);
    return { status: response.status, body: await response.json() };
  };
  const stop = async () => {
    if (!isOver) child.kill("SIGTERM");
    return (await done).code;
  };
  return {
    url,
    pid: child.pid,
    states,
    ask,
    stop,
    log: () => read(".err"),
    /** Waits until the log has so many matches. */
    logs: (pattern: RegExp, times = 1) =>
      until(() => Array.from(read(".err").matchAll(RegExp(pattern, "g"))).length >= times, `${pattern} in the log`),
    /** Signs as GitHub does. */
    post(route: string, value: unknown = {}, secret = "sesame") {
      const body = JSON.stringify(value);
      return ask(route, { method: "POST", body, headers: { "x-hub-signature-256": `sha256=${hmac(secret, body)}` } });
    },
    [Symbol.asyncDispose]: async () => void await stop(),
  };
}

import assert from "node:assert/strict";
import { withMockedCommand, withMockedFetch } from "./mocks.ts";

const run = (...args: string[]) => new Deno.Command("tool", { args }).output();

Deno.test({ name: "a command gets the handler's answer", permissions: "none" }, async () => {
  const { result, calls } = await withMockedCommand(
    (_, args) => ({ stdout: args.join(), code: 3 }),
    () => run("a", "b"),
  );
  assert.deepEqual([new TextDecoder().decode(result.stdout), result.stderr.length, result.success], ["a,b", 0, false]);
  assert.deepEqual(calls.map(({ command, args }) => [command, args]), [["tool", ["a", "b"]]]);
});

Deno.test({ name: "requests get their answers in the order of the calls", permissions: "none" }, async () => {
  const { result, calls } = await withMockedFetch([new Response("one"), new Response("two")], () =>
    Promise.all([
      fetch("https://api.test/a", { method: "POST", body: "hi", headers: { "X-Key": "k" } }),
      fetch(new URL("https://api.test/b")),
    ]));
  assert.deepEqual(await Promise.all(result.map((response) => response.text())), ["one", "two"]);
  assert.deepEqual(calls.map(({ method, url, headers, body }) => [method, url, headers["x-key"], body]), [
    ["POST", "https://api.test/a", "k", "hi"],
    ["GET", "https://api.test/b", undefined, undefined],
  ]);
});

Deno.test({ name: "a handler can read the body that was recorded", permissions: "none" }, async () => {
  const echo = async (request: Request) => new Response(await request.text());
  const { result } = await withMockedFetch(echo, () => fetch("https://api.test", { method: "PUT", body: "hi" }));
  assert.equal(await result.text(), "hi");
});

Deno.test({ name: "a list that runs out rejects, and the originals come back", permissions: "none" }, async () => {
  const originals = [Deno.Command, fetch];
  const twice = () => run("x").then(() => run("y"));
  await assert.rejects(withMockedCommand([{ stdout: "", code: 0 }], twice), /Call 2 \(tool y\)/);
  await assert.rejects(withMockedCommand([], () => new Deno.Command("tool").spawn()), /only output\(\)/);
  await assert.rejects(withMockedFetch([], () => fetch("https://api.test")), /Call 1 \(GET https:/);
  assert.deepEqual([Deno.Command, fetch], originals);
});

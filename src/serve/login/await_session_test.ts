import assert from "node:assert/strict";
import { awaitSession } from "./await_session.ts";

const REGISTRY = "http://127.0.0.1:2";

Deno.test("only a callback with the state and a token ends the wait", async () => {
  const invited = Promise.withResolvers();
  const session = awaitSession(REGISTRY, (page, code) => invited.resolve([new URL(page), code]));
  const [page, code] = await invited.promise;
  const { cli_callback, state, device_code } = Object.fromEntries(page.searchParams);
  assert.deepEqual([page.pathname, device_code], ["/login", code]);
  const visit = async (query) => {
    const response = await fetch(`${cli_callback}?${query}`, { redirect: "manual" });
    await response.text();
    return response.headers.get("location") ?? response.status;
  };
  assert.deepEqual([await visit("token=wrong&state=guess"), await visit(`state=${state}`)], [400, 400]);
  assert.equal(await visit(`token=right&state=${state}`), `${REGISTRY}/cli/success`);
  assert.equal(await session, "right");
});

Deno.test("it gives up", () => assert.rejects(awaitSession(REGISTRY, () => {}, 10), /No login came/));

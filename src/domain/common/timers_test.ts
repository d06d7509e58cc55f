import assert from "node:assert/strict";
import { after, mapPooled, onAbort, sleep, within } from "./timers.ts";

Deno.test("a timer fires unless it is cancelled or far off", async () => {
  const fired: string[] = [];
  after(1, () => fired.push("cancelled"))();
  after(-5, () => fired.push("overdue"));
  after(160, () => fired.push("due"));
  const cancel = after(2 ** 40, () => fired.push("far off"));
  await sleep(170).then(() => sleep(30));
  cancel();
  assert.deepEqual(fired, ["overdue", "due"]);
});

Deno.test("within gives the value, the failure, or nothing", async () => {
  assert.equal(await within(60_000, Promise.resolve(1)), 1);
  await assert.rejects(within(60_000, Promise.reject(new Error("no"))), /no/);
  assert.equal(await within(1, new Promise(() => {})), undefined);
});

Deno.test("onAbort also hears of an abort that came first", () => {
  const heard: string[] = [];
  const controller = new AbortController();
  onAbort(controller.signal, () => heard.push("before"));
  onAbort(controller.signal, () => heard.push("dropped"))();
  controller.abort();
  onAbort(controller.signal, () => heard.push("after"));
  assert.deepEqual(heard, ["before", "after"]);
});

Deno.test("a pool keeps its order and its width", async () => {
  let [running, most] = [0, 0];
  const results = await mapPooled([9, 1, 5, 2, 0], 2, async (ms) => {
    most = Math.max(most, ++running);
    await sleep(ms);
    running--;
    return ms;
  });
  assert.deepEqual([results, most], [[9, 1, 5, 2, 0], 2]);
});

Deno.test("an action that joins while the signal fires is called once", () => {
  const heard: string[] = [];
  const controller = new AbortController();
  controller.signal.addEventListener("abort", () => onAbort(controller.signal, () => heard.push("joined")));
  onAbort(controller.signal, () => heard.push("waiting"));
  controller.abort();
  assert.deepEqual(heard, ["joined", "waiting"]);
});

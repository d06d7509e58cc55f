// The web view as a person meets it.
import assert from "node:assert/strict";
import { browserTest } from "./support/browser.ts";
import { Sandbox, until } from "./support/sandbox.ts";
import { startServe } from "./support/served.ts";
import { after, shell, workflow } from "./support/workflows.ts";

const HOSTILE = `<img src=x onerror="document.title='ran'">`;
const waitFor = (file: string) =>
  `echo waiting for ${file}; for i in $(seq 1200); do [ -e ${file} ] && break; sleep 0.05; done`;

browserTest("the web view in Chromium", async (browser, t) => {
  using sandbox = new Sandbox(workflow("release", [
    shell("build", waitFor("built")),
    { name: "sign-off", task: { type: "manual_approval", prompt: `Ship ${HOSTILE}?` }, ...after("build") },
    shell("deploy", waitFor("deployed"), after("sign-off")),
  ]));
  await using server = await startServe(sandbox);
  const complaints: string[] = [];
  const open = async (options = {}) => {
    const page = await browser.newPage(options);
    page.on("console", (message) => complaints.push(message.text()));
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("request", (request) => request.url().startsWith(server.url) || complaints.push(request.url()));
    await page.goto(server.states()[0].viewUrl);
    return page;
  };
  const page = await open();
  const shows = (selector: string, text: string, on = page) =>
    on.locator(selector, { hasText: text }).first().waitFor();
  const newest = async () => (await sandbox.ok("workflow history get release"));

  await t.step(
    "a run from the command line is watched to its gate, approved by keyboard, and seen to finish",
    async () => {
      assert.equal(page.url(), `${server.url}/`);
      await shows("#in-progress", "swamp workflow run NAME");
      const running = sandbox.run("workflow run release");
      await page.locator("#in-progress a.name").click();
      await page.locator(".graph .step.running", { hasText: "build" }).click();
      await shows(".log", "waiting for built");
      await page.goBack();
      sandbox.write({ built: "" });
      await running;
      await shows(".graph .step.waiting_approval", "Needs approval");
      await shows(".prompt", HOSTILE);

      await page.getByLabel("Reason", { exact: true }).pressSequentially("Looks fine");
      await page.keyboard.press("Enter");
      const before = await page.locator("#timeline").innerText();
      await page.waitForFunction((old) => document.querySelector("#timeline").innerText !== old, before);
      // Neither Enter nor the update has sent the form, or taken the focus from it.
      await page.keyboard.type(" to me");
      for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
      await shows(".graph .step.running", "deploy");
      sandbox.write({ deployed: "" });
      await shows("h1", "Succeeded");
      await page.locator("#timeline").getByRole("link", { name: "sign-off" }).click();
      await shows("#step", "Looks fine to me");
      assert.equal((await newest()).status, "succeeded");
    },
  );

  await t.step("a reason stays with its gate while others come and go", async () => {
    const first = await sandbox.ok("workflow run release");
    await page.goto(server.url);
    await page.getByLabel("Reason").fill("Not this one");
    await page.evaluate(() =>
      new MutationObserver((_, observer) => {
        if (document.querySelectorAll(".gate").length < 2) return;
        document.body.dataset.clicks = getComputedStyle(document.querySelector(".gate .primary")).pointerEvents;
        observer.disconnect();
      }).observe(document.querySelector("main"), { childList: true, subtree: true })
    );
    const second = await sandbox.ok("workflow run release");
    await page.locator(`form[action*="${second.id}"]`).waitFor();
    // The new gate has taken the place of the old one, and does not take the click that was meant for that.
    assert.equal(await page.locator("body").getAttribute("data-clicks"), "none");
    assert.deepEqual(await page.getByLabel("Reason").evaluateAll((all) => all.map(({ value }) => value)), [
      "",
      "Not this one",
    ]);
    await sandbox.ok(`workflow cancel release --run ${second.id}`);
    await page.locator(`form[action*="${second.id}"]`).waitFor({ state: "detached" });
    const [posts, clicked] = [[] as string[], Promise.withResolvers<void>()];
    await page.route("**/reject", (route) => {
      posts.push(route.request().url());
      return clicked.promise.then(() => route.continue());
    });
    await page.getByRole("button", { name: "Reject" }).hover();
    for (const clickCount of [1, 2]) {
      await page.mouse.down({ clickCount });
      await page.mouse.up({ clickCount });
    }
    clicked.resolve();
    await shows("#reason", "sign-off: Not this one");
    assert.equal((await sandbox.ok(`workflow history get ${first.id}`)).status, "failed");
    assert.equal(posts.length, 1);
  });

  await t.step("no name runs out of its box in the graph", async () => {
    const names = [
      "download-and-unpack-modules",
      "WAREHOUSE_MIGRATION",
      "データベースのバックアップを作成する",
      "deploy-000000-00000",
    ];
    const task = { type: "assert", expr: "true", message: "No" };
    sandbox.write(workflow("names", names.map((name) => ({ name, task }))));
    await page.goto(`${server.url}/runs/${(await sandbox.ok("workflow run names")).id}`);
    const fits = await page.locator(".graph .step").evaluateAll((all) =>
      all.map((step) => {
        const [box, text] = ["rect", "text"].map((part) => step.querySelector(part).getBoundingClientRect());
        return text.right < box.right;
      })
    );
    assert.deepEqual(fits, names.map(() => true));
  });

  await t.step("on a dark phone without script, a run is resumed and cancelled, and no page is too wide", async () => {
    const { id } = await sandbox.ok("workflow run release");
    Deno.removeSync(sandbox.path("deployed"));
    const phone = await open({ javaScriptEnabled: false, colorScheme: "dark", viewport: { width: 360, height: 700 } });
    const item = "/models/build/data/result";
    const run = ["", "/log", "/step?job=main&step=build", "/step?job=main&step=sign-off"].map((part) =>
      `/runs/${id}${part}`
    );
    for (const path of ["/runs", ...run, "/models", "/models/build", item, `${item}/diff`, "/query?q=true", "/"]) {
      assert.equal((await phone.goto(server.url + path)).status(), 200, path);
      assert.equal(await phone.evaluate(() => document.documentElement.scrollWidth), 360, path);
    }
    const background = (one) => one.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.notEqual(await background(phone), await background(page));
    await phone.getByLabel("Then resume").uncheck();
    await phone.getByRole("button", { name: "Approve" }).click();
    await phone.getByRole("button", { name: "Resume" }).click();
    await shows("h1", "Running", phone);
    await phone.getByText("Cancel…").click();
    await phone.getByLabel("Reason for cancelling").fill("Too late");
    await phone.getByRole("button", { name: "Cancel the run" }).click();
    await shows("#reason", "Too late", phone);
    await until(() => server.log().includes(`${id} cancelled`), "the run to stop");
  });

  await t.step("nothing broke the content policy, and an open page says when the server has gone", async () => {
    assert.deepEqual(complaints, []);
    assert.equal(await server.stop(), 0);
    await shows("#offline", "Not live");
  });
});

// What the web view answers, and to whom.
import assert from "node:assert/strict";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { openHost, openWorkspace } from "../mod.ts";
import { encodeText } from "../src/domain/common/text.ts";
import { pendingSteps, runOf, STARTED } from "./support/runs.ts";
import { Sandbox, until } from "./support/sandbox.ts";
import { startServe } from "./support/served.ts";
import { after, direct, shell, workflow, x } from "./support/workflows.ts";

const HOSTILE = `<b onclick="x">'&`;
const gate = { name: "ok", task: { type: "manual_approval", prompt: "Go?" } };

async function openView(sandbox: Sandbox, env = {}, flags: string[] = []) {
  const server = await startServe(sandbox, flags, { env });
  const { viewUrl } = server.states()[0];
  // Not by `fetch`, which will not send a Host of ours.
  const send = (path: string, headers = {}, form?: Record<string, string>) =>
    new Promise((resolve, reject) =>
      request(server.url + path, {
        method: form ? "POST" : "GET",
        agent: false,
        headers: { accept: "text/html", ...headers },
      })
        .on("response", async (one) => resolve({ status: one.statusCode, headers: one.headers, body: await text(one) }))
        .on("error", reject).end(form && String(new URLSearchParams(form)))
    );
  const entry = await send(viewUrl.slice(server.url.length));
  const cookie = entry.headers["set-cookie"][0].split(";")[0];
  return {
    ...server,
    send,
    entry,
    cookie,
    post: (path: string, form = {}) => send(path, { cookie, origin: server.url }, form),
    async page(path: string, status = 200) {
      const answer = await send(path, { cookie });
      assert.equal(answer.status, status, `${path}\n${answer.body}`);
      assert.ok(!answer.body.includes(HOSTILE), path);
      return answer.body;
    },
  };
}

const words = (page: string) => page.replace(/<[^>]*>/g, " ").replace(/\s+/g, " ");

Deno.test("the view lets in only its token, under its own host and origin, and a GET changes nothing", async () => {
  const jobs = ["left", "right"].map((name) => ({ name, steps: [gate] }));
  using sandbox = new Sandbox(workflow("ship", [], { jobs }));
  const { id } = await sandbox.ok("workflow run ship");
  await using view = await openView(sandbox);
  const { send, cookie, entry, url: origin } = view;
  assert.deepEqual([entry.status, entry.headers.location], [303, "/"]);
  assert.match(entry.headers["set-cookie"][0], /=[0-9a-f]{40}; Path=\/; HttpOnly; SameSite=Strict$/);

  const status = async (...ask) => (await send(...ask)).status;
  const run = `/runs/${id}`;
  for (
    const path of ["/", "/live/", "/runs", run, `${run}/log/raw`, "/models", "/models/a/data/b/raw", "/query?q=true"]
  ) {
    assert.equal(await status(path), 401, path);
    assert.equal(await status(path, { cookie: `${cookie}0` }), 401, path);
    assert.equal(await status(path, { cookie, host: "view.example" }), 403, path);
    assert.equal(await status(path, { cookie, origin: "http://127.0.0.1:2" }), 403, path);
  }
  assert.equal(await status("/?token=wrong"), 401);
  assert.equal(await status("/", { cookie, host: "localhost" + origin.slice(origin.lastIndexOf(":")) }), 200);
  assert.deepEqual([await status("/health"), await status("/ready"), await status("/elsewhere")], [200, 200, 404]);
  assert.match((await send("/elsewhere")).body, /no page at this address/);
  assert.deepEqual(await view.ask("/elsewhere"), { status: 404, body: { error: "not found" } });
  for (const headers of [{}, { cookie }]) {
    assert.match(
      (await send(run, headers)).headers["content-security-policy"],
      /^default-src 'none'; script-src 'self';/,
    );
  }

  const form = { job: "right", step: "ok", resume: "on" };
  const gates = async () => (await sandbox.ok(`workflow history get ${id}`)).jobs.map(({ steps }) => steps[0].status);
  assert.equal(await status(`${run}/approve?job=right&step=ok`, { cookie }), 404);
  assert.equal(await status(`${run}/approve`, { origin }, form), 401);
  assert.equal(await status(`${run}/approve`, { cookie }, form), 403);
  assert.equal(await status(`${run}/approve`, { cookie, origin: "null" }, form), 403);
  assert.deepEqual(await gates(), ["waiting_approval", "waiting_approval"]);
  assert.equal((await view.post(`${run}/approve`, form)).status, 303);
  assert.deepEqual(await gates(), ["waiting_approval", "succeeded"]);
  const twice = await view.post(`${run}/approve`, form);
  assert.deepEqual([twice.status, /is not waiting for approval/.test(twice.body)], [409, true]);
  assert.match((await view.post(`${run}/resume`)).body, /still waits for approval/);
  assert.match(await view.page(run), /Needs approval/);
  await view.post(`${run}/cancel`);
  assert.doesNotMatch(await view.page(run), /Needs approval|Running/);
});

Deno.test("a step's page has its own log, error, data and reports, as text and without secrets", async () => {
  const say = { name: HOSTILE, task: shell("say", `echo '<script>' ${x("vault.get(main, KEY)")}`).task };
  const fail = { ...shell("say", "echo second; test -e mended"), name: "fail", ...after(HOSTILE) };
  const inputs = {
    type: "object",
    properties: { api_token: { type: "string" }, password: { default: 24680 }, region: { type: "string" } },
  };
  using sandbox = new Sandbox(workflow("ship", [say, fail], { inputs }));
  await sandbox.ok("vault create local_encryption main");
  await sandbox.ok("vault put main KEY", { stdin: "hunter2" });
  const { id } = (await sandbox.run("workflow run ship --json --input api_token=hunter3 --input region=north")).out;
  await using view = await openView(sandbox, { HIDDEN: "hunter4" });
  const step = (name: string) => `/runs/${id}/step?${new URLSearchParams({ job: "main", step: name })}`;
  const query = (q: string, select = "") => view.page(`/query?${new URLSearchParams({ q, select })}`);
  const run = ["", "/log", "/log/raw", "/reports"].map((part) => `/runs/${id}${part}`);
  const pages = await Promise.all([
    ...[step(HOSTILE), step("fail"), "/", "/runs", ...run, "/models/say", "/models/say/data/result"].map((path) =>
      view.page(path)
    ),
    query('attributes.stdout.contains("script")', "attributes.stdout"),
    query("true", '[env.HIDDEN, vault.get("main", "KEY")]'),
  ]);
  for (const page of pages) assert.doesNotMatch(page, /hunter|=24680/);
  assert.match(
    words(pages[0]),
    /region=north.* Log .*&lt;script&gt; \*\*\* .* Data .* result 1 .* Reports say: execute succeeded/,
  );
  assert.doesNotMatch(pages[0], /second/);
  assert.match(words(pages[1]), /Error The command failed with exit code 1 Log .* second /);
  assert.match(words(pages[2]), /Recent failures .* ship \w+ fail: The command failed/);
  assert.match(words(pages.at(-2)), /1 result Value &lt;script&gt; \*\*\*/);
  assert.match(await query("--nme == 1"), /Unknown field nme/);
  assert.match(await query('name == "result"'), /href="\/models\/[\w-]+\/data\/result\?version=1"/);
  assert.match(words(await query('modelType == "command/shell" && dataType == "report"')), /method-summary say 2 /);
  await view.page(step("none"), 404);
  await view.page("/runs/..%2F..%2Fx", 404);

  sandbox.write({ mended: "" });
  assert.equal((await view.post(`/runs/${id}/resume`, { from: "fail" })).status, 303);
  await view.logs(RegExp(`${id} succeeded`));
});

Deno.test("a reviewer sees what is still to run, decides on the gate's own page, and follows each element alone", async () => {
  const run = `echo from ${x("self.side")}; while [ ! -e done ]; do sleep 0.05; done`;
  const push = {
    name: `push-${x("self.side")}`,
    forEach: { item: "side", in: x('["north", "south"]') },
    task: direct("command/shell", `to-${x("self.side")}`, "execute", { run }),
  };
  using sandbox = new Sandbox(workflow("ship", [
    shell("lint", "false", { allowFailure: true }),
    { name: "ok", task: { ...gate.task, timeout: 7 * 86_400 } },
    { ...push, ...after("ok") },
  ]));
  const { id } = await sandbox.ok("workflow run ship --tag ticket=OPS-1");
  await using view = await openView(sandbox, {}, ["--no-schedule"]);
  const step = (name: string) => view.page(`/runs/${id}/step?${new URLSearchParams({ job: "main", step: name })}`);
  assert.match(await view.page("/"), /keeps no schedules/);
  assert.match(
    words(await view.page(`/runs/${id}`)),
    /ticket=OPS-1 .* Expires in 7 days .* Graph .* lint Failed \(allowed\) .* push-… Pending Timeline .* lint Failed \(allowed\)/,
  );
  assert.match(words(await step(push.name)), /Method to-\$\{\{ self.side }} \/ execute $/);
  assert.match(words(await step("ok")), /Go\? Then resume Approve Reject $/);
  assert.doesNotMatch(await step("lint"), /Approve/);

  await view.post(`/runs/${id}/approve`, { job: "main", step: "ok", resume: "on" });
  const log = `.swamp/workflow-runs/${(await sandbox.ok("workflow get ship")).id}/workflow-run-${id}.log`;
  await until(() => sandbox.read(log).match(/from \w+/g)?.length === 2, "both elements");
  let page = "";
  for (let tries = 0; tries < 5000 && !page.includes("from north"); tries++) page = await step("push-north");
  assert.match(words(page), /State Running .* Method to-north \/ execute Log [\d:]+ from north $/);
});

Deno.test("the timeline can leave out the waits, and a folded graph shows the gate before an allowed failure", async () => {
  using sandbox = new Sandbox();
  const at = (seconds: number) => new Date(Date.parse(STARTED) + seconds * 1000).toISOString();
  const ran = (stepName: string, from: number, to: number, more = {}) => (
    { stepName, status: "succeeded" as const, startedAt: at(from), completedAt: at(to), ...more }
  );
  const steps = [
    ran("build", 0, 3),
    ran("test", 1, 2),
    ran("ok", 3, 7000, { approvalPrompt: "" }),
    ran("go", 7199, 7200),
  ];
  const slow = runOf(steps, { status: "succeeded", completedAt: at(7200) });
  const large = runOf(pendingSteps(...Array.from({ length: 100 }, (_, n) => `s${n}`)), { status: "suspended" });
  Object.assign(large.jobs[0].steps[3], { status: "failed", allowedFailure: true });
  large.jobs[0].steps[70].status = "waiting_approval";
  for (const run of [slow, large]) openWorkspace(openHost(), sandbox.repo).runs.save(run);
  await using view = await openView(sandbox);
  assert.match(words(await view.page(`/runs/${slow.id}`)), /Without waits Step State 0 to 2 h Time/);
  const tight = await view.page(`/runs/${slow.id}?waits=hidden`);
  assert.match(words(tight), /0 to 4.0 s Time build Succeeded 3.0 s test Succeeded 1.0 s go Succeeded 1.0 s $/);
  assert.deepEqual(tight.match(/(?<=<rect x=")[\d.]+%/g), ["0.00%", "24.88%", "74.63%"]);
  assert.match(await view.page(`/runs/${large.id}`), /<title>s70: Needs approval/);
});

Deno.test("long lists are paged, large graphs folded, and large or binary content is left for a download", async () => {
  const id = crypto.randomUUID();
  using sandbox = new Sandbox({ "models/disk.yaml": `type: command/shell\nid: ${id}\nname: disk\nversion: 1\n` });
  await using view = await openView(sandbox);
  assert.match(await view.page("/runs"), /No workflow has run yet.*swamp workflow run NAME/);
  assert.match(await view.page("/models/disk"), /swamp model method run disk METHOD/);
  const { data, runs } = openWorkspace(openHost(), sandbox.repo);
  const model = { type: "command/shell", id };
  const write = (name: string, contentType: string, content: string | Uint8Array) =>
    data.write(model, {
      id: crypto.randomUUID(),
      name,
      contentType,
      lifetime: "infinite",
      garbageCollection: 10,
      streaming: false,
      tags: { type: "resource" },
      ownerDefinition: { ownerType: "manual", ownerRef: id },
    }, typeof content === "string" ? encodeText(content) : content);
  for (let n = 1; n <= 60; n++) {
    await write("usage", "application/json", JSON.stringify({ ok: 1, disk: { used: n * 10 } }));
  }
  await data.remove(model, "usage", 59);
  for (const line of ["old", HOSTILE]) await write(HOSTILE, "text/html", `same\n${line}\n`);
  await write("blob", "image/png", new Uint8Array([137, 80, 0, 255]));
  await write("long", "text/plain", "line\n".repeat(100_000));

  const item = (path: string, status?: number) => view.page(`/models/disk/data/${path}`, status);
  assert.match(
    await item("usage"),
    /disk.used lies between 100 and 600, and ends at 600[^]*diff\?from=58&amp;to=60[^]*upto=9"/,
  );
  assert.equal((await item("usage?upto=9")).match(/>Version \d<\/a>/g).length, 9);
  assert.match(await item("usage?version=3&plot=ok"), /used&quot;: 30\n[^]*ok lies between 1 and 1/);
  assert.match(words(await item("usage/diff")), /Version 58 Version 60 \/disk\/used 580 600/);
  assert.match(await item(`${encodeURIComponent(HOSTILE)}/diff`), /<del>-old\n<\/del><ins>\+&lt;b/);
  assert.match(await item("blob"), /4 B that are not text/);
  assert.ok((await item("long")).length < 80_000);
  assert.match(await item("long?at=65536"), /65.5 kB to 131.1 kB of 500.0 kB/);
  await item("usage?version=59", 404);
  const { headers, body } = await view.send(`/models/disk/data/${encodeURIComponent(HOSTILE)}/raw`, {
    cookie: view.cookie,
  });
  assert.deepEqual(
    [headers["content-type"], headers["content-disposition"].split(";")[0], headers["x-content-type-options"], body],
    ["application/octet-stream", "attachment", "nosniff", `same\n${HOSTILE}\n`],
  );

  for (let n = 0; n < 60; n++) runs.save(runOf([], { status: "succeeded" }));
  const steps = pendingSteps(...Array.from({ length: 2000 }, (_, n) => `s${n}`));
  steps[700].status = "failed";
  const large = runOf(steps, { status: "failed" });
  runs.save(large);
  while ((await view.page("/runs")).includes("Still reading"));
  assert.equal((await view.page("/runs?page=2")).match(/class="name"/g).length, 11);
  assert.equal((await view.page("/runs?status=failed")).match(/class="name"/g).length, 1);
  assert.match(
    words(await view.page(`/runs/${large.id}`)),
    /698 steps All pending .* s700 Failed .* 1297 steps All pending .* 1–50 of 2,000/,
  );
  assert.match(words(await view.page(`/runs/${large.id}?state=failed`)), /Time s700 Failed $/);
});

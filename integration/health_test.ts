// The doctor commands for workflows, secrets, vaults and the installation, and the settings that the last one reads.
import assert from "node:assert/strict";
import { basename } from "pathe";
import { definition, modelFile } from "./support/fixtures.ts";
import { EXECUTABLE, Sandbox } from "./support/sandbox.ts";

const workflow = (name) =>
  `id: ${crypto.randomUUID()}\nname: ${name}\njobs:\n  - name: j\n    steps:\n      - name: s\n` +
  "        task: { type: model_method, modelIdOrName: missing, methodName: run }\n";

Deno.test("doctor workflows loads every file, in order of file within each folder", async () => {
  using box = new Sandbox({
    "extensions/workflows/a.yaml": workflow("shared"),
    "workflows/workflow-1.yaml": workflow("zulu"),
    "workflows/workflow-2.yaml": "name: torn\njobs: [",
    "workflows/workflow-3.yaml": "jobs: 7",
    "workflows/workflow-4.yaml": `\ufeff${workflow("zulu").replaceAll("\n", "\r\n")}`,
    "workflows/misnamed.yaml": workflow("unread"),
    "workflows/other.yml": "[",
  });
  const { code, out } = await box.run("doctor workflows --json");
  assert.deepEqual(out.workflows.map(({ file, name, status }) => [basename(file), name, status]), [
    ["misnamed.yaml", "unread", "pass"],
    ["workflow-1.yaml", "zulu", "pass"],
    ["workflow-2.yaml", "workflow-2", "fail"],
    ["workflow-3.yaml", null, "fail"],
    ["workflow-4.yaml", "zulu", "pass"],
    ["a.yaml", "shared", "pass"],
  ]);
  assert.deepEqual([code, out.totalPassed, out.totalFailed], [1, 4, 2]);
  assert.match(out.workflows[0].warning, /workflow-\*\.yaml/);
  assert.match((await box.run("doctor workflows")).stdout, /workflow-2.yaml:\d+:\d+: /);
});

Deno.test("doctor secrets and doctor vaults go by the type, and show no value", async () => {
  const more = `globalArguments: z.object({
    db: z.object({ pass: z.string().meta({ sensitive: true }) }),
    pin: z.number().meta({ sensitive: true, vaultName: "safe", vaultKey: "the-pin" }),
  }),
  resources: { out: { schema: z.object({}), sensitiveOutput: true, lifetime: "infinite", garbageCollection: 1 } },`;
  using box = new Sandbox({
    "extensions/models/db.ts": modelFile("@acme/db", { run: "() => ({})" }, { more }),
    ...definition("@acme/db", "leaky", "globalArguments: { db: { pass: 'hunter2${{ env.X }}' }, pin: 918273645 }"),
    ...definition("@acme/db", "sound", "globalArguments: { db: { pass: '${{ env.X }}' } }"),
    ...definition("@acme/gone", "orphan"),
  });
  const names = (models) => models.map(({ definitionName }) => definitionName).sort();
  const [secrets, shown] = [await box.run("doctor secrets --json"), await box.run("doctor secrets")];
  const { scanned, findings, unresolved } = secrets.out;
  assert.deepEqual([shown.code, scanned, names(findings), names(unresolved)], [1, 3, ["leaky"], ["orphan"]]);
  assert.deepEqual(findings[0].remediations.map(({ path, expression }) => [path, expression]), [
    ["db.pass", "${{ vault.get('my-vault', 'pass') }}"],
    ["pin", "${{ vault.get('safe', 'the-pin') }}"],
  ]);
  assert.doesNotMatch(secrets.stdout + shown.stdout + shown.stderr, /hunter2|918273645/);

  assert.deepEqual(names((await box.run("doctor vaults --json")).out.findings), ["leaky", "sound"]);
  await box.ok("vault create local_encryption main");
  assert.equal((await box.ok("doctor vaults")).hasVault, true);
});

Deno.test("doctor install finds the executable however it was started, and minds the settings", async () => {
  using box = new Sandbox({}, { bare: true });
  Deno.symlinkSync(EXECUTABLE, box.path("linked"));
  for (const program of ["swamp", "./linked", "sh linked"]) {
    const { code, out } = await box.shell(`${program} doctor install --json`);
    const owner = Deno.statSync(EXECUTABLE).uid;
    assert.deepEqual([code, out.binaryPath, out.owner.uid], [0, Deno.realPathSync(EXECUTABLE), owner]);
  }
  await box.ok("config set update.auto enabled");
  const { code, out } = await box.run("doctor install --json");
  assert.deepEqual([code, out.overallStatus, out.writable], [1, "unhealthy", "pass"]);
  assert.deepEqual(out.autoupdate, { enabled: true, cadence: "daily", schedulerInstalled: false, lastEntry: null });
});

Deno.test("config set keeps the rest of the file, follows a link, and mends a bad value", async () => {
  using box = new Sandbox({ "dotfiles/update.yaml": "# mine\ncadence: hourly\nother: 1\n", "home/config/x": "" });
  const options = { env: { SWAMP_HOME: box.path("home") } };
  Deno.symlinkSync(box.path("dotfiles/update.yaml"), box.path("home/config/update.yaml"));
  assert.match((await box.fails("config list", options)).error, /update.yaml.*cadence.*weekly/s);
  await box.ok("config set update.cadence weekly", options);
  assert.equal(box.read("dotfiles/update.yaml"), "# mine\ncadence: weekly\nother: 1\n");
  assert.deepEqual(await box.ok("config list", options), { "update.auto": "disabled", "update.cadence": "weekly" });

  box.write({ "dotfiles/update.yaml": "- a list" });
  assert.match((await box.fails("config set update.auto enabled", options)).error, /update.yaml/);
  assert.equal(box.read("dotfiles/update.yaml"), "- a list");
  assert.match((await box.fails("config set update.auto true")).error, /"true".*disabled, enabled/);
  assert.match((await box.fails("config get constructor")).error, /update.auto, update.cadence/);
});

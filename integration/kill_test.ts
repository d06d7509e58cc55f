// kill -9 at 200 seeded moments, each after a command's first write and before its end. TEST_SEED tries others.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { verifyData } from "../src/libswamp/data/verify_data.ts";
import { openWorkspace } from "../src/wiring/folder_workspace.ts";
import { openHost } from "../src/wiring/host.ts";
import { definition, modelFile, vaultFile } from "./support/fixtures.ts";
import { skillFile, startShop, V1, V2 } from "./support/published.ts";
import { EXECUTABLE, PROJECT, type Result, Sandbox } from "./support/sandbox.ts";
import { after, shell, workflow } from "./support/workflows.ts";

const KILLS_EACH = 40;
/** A command that would wait for a lock fails instead. */
const NO_WAITING = { SWAMP_LOCK_TIMEOUT_MS: "1" };

interface Scenario {
  before?(round: number): Promise<unknown> | void;
  command(round: number): { line: string; stdin?: string };
  /** Looks for what was reported, then runs the next command. */
  check(killed: Result, round: number): Promise<void>;
}

const workspaceOf = (box: Sandbox) => openWorkspace(openHost(), box.repo);

async function next(box: Sandbox, line: string) {
  const { code, stderr, out } = await box.run(`${line} --json`, { env: NO_WAITING }).then((result) => {
    assert.equal(result.code, 0, `${line}: ${result.stderr}${result.stdout}`);
    return result;
  });
  assert.deepEqual([code, stderr], [0, ""]);
  return out;
}

/** The executable's own header, told to load the killer first. It finds the rest unpacked. */
async function withKiller(box: Sandbox): Promise<string> {
  await box.ok("version");
  const { stdout: header } = await box.shell(`sed '/"$@"$/q' '${EXECUTABLE}'`);
  const path = `${box.root}/killed`;
  box.write({ [path]: header.replace("--allow-all", `$& --require '${PROJECT}/integration/support/killer.cjs'`) });
  return path;
}

/** The first rounds end by themselves, and tell how many moments there are. A kill that comes too late does not count. */
async function killRepeatedly(box: Sandbox, { before, command, check }: Scenario): Promise<void> {
  const seed = Number(Deno.env.get("TEST_SEED") ?? 1);
  const shifts = await fc.sample(fc.noBias(fc.nat(999)), { seed, numRuns: 2 * KILLS_EACH });
  const tally = `${box.root}/tally`;
  const [program, env] = [await withKiller(box), { ...NO_WAITING, KILL_TALLY: tally }];
  for (let round = 0, kills = 0; kills < KILLS_EACH; round++) {
    assert.ok(round < shifts.length, "Too few kills fell inside the writing");
    await before?.(round);
    // One in each fortieth of the command, so that no stretch goes untried.
    const share = (kills + shifts[round] / 1000) / KILLS_EACH;
    const moment = round < 2 ? 0 : 1 + Math.floor(share * (Number(box.read(tally)) - 1));
    const { line, stdin } = command(round);
    const result = await box.spawn("/bin/sh", [program, ...line.split(" ")], {
      stdin,
      env: { ...env, KILL_AFTER: String(moment) },
    }).done;
    try {
      if (result.code === 128 + 9) kills++;
      else assert.equal(result.code, 0, result.stderr);
      assert.deepEqual((await verifyData(workspaceOf(box))).problems, []);
      await check(result, round);
    } catch (cause) {
      throw new Error(`After a kill of "${line}" at change ${moment}, in round ${round}`, { cause });
    }
  }
  assert.deepEqual((await next(box, "data verify")).problems, []);
}

Deno.test("method runs survive kill -9", async () => {
  using box = new Sandbox({ ...definition("command/shell", "sh"), ".swamp.yaml": "repoVersion: 1\nautoGc: true\n" });
  let highest = 0;
  await killRepeatedly(box, {
    command: (round) => ({
      line: "model method run sh execute --stdin --json",
      stdin: JSON.stringify([0, 1].map((part) => ({ run: `echo ${round}.${part}` }))),
    }),
    async check({ stdout }, round) {
      const reported = stdout.split(/^(?=\{)/m).filter(Boolean).map((text) => JSON.parse(text).dataArtifacts);
      reported.forEach(([result, log], part) => {
        assert.equal(JSON.parse(box.read(`${result.path}/raw`)).stdout, `${round}.${part}`);
        assert.equal(box.read(`${log.path}/raw`), `[stdout]\n${round}.${part}`);
      });
      const version = ([{ path }]) => Number(path.split("/").at(-1));
      const { dataArtifacts } = await next(box, "model method run sh execute --input run=true");
      assert.ok(version(dataArtifacts) > Math.max(highest, ...reported.map(version)));
      highest = version(dataArtifacts);
    },
  });
});

Deno.test("workflows survive kill -9, and resume without repeating a step that was reported", async () => {
  const step = (name: string, more = {}) => shell(name, `echo ${name} | tee -a trail`, more);
  using box = new Sandbox(workflow("w", [step("a"), step("b", after("a"))]));
  await killRepeatedly(box, {
    before: () => box.write({ trail: "" }),
    command: () => ({ line: "workflow run w" }),
    async check({ stdout }) {
      const id = /run ([0-9a-f-]{36})/.exec(stdout)?.[1];
      const found = id && workspaceOf(box).runs.list({ idPrefix: id })[0].run;
      const reported = Array.from(stdout.matchAll(/› (\w) succeeded/g), ([, name]) => name);
      for (const name of reported) {
        const { status, dataArtifacts: [{ version }] } = found.jobs[0].steps.find((one) => one.stepName === name);
        const { definitions, data } = workspaceOf(box);
        const stored = box.read(`${data.folder(definitions.find(name).definition, "result", version)}/raw`);
        assert.deepEqual([status, JSON.parse(stored).stdout], ["succeeded", name]);
      }
      const resumes = found && found.status !== "succeeded";
      assert.equal((await next(box, resumes ? `workflow resume w --run ${id}` : "workflow run w")).status, "succeeded");
      for (const name of resumes ? reported : []) assert.equal(box.read("trail").split(name).length, 2);
    },
  });
});

Deno.test("vault puts survive kill -9, the first of which makes the key", async () => {
  using box = new Sandbox(vaultFile("v"));
  let old: string | undefined;
  await killRepeatedly(box, {
    before(round) {
      if (!old || round % 2) return;
      Deno.removeSync(box.path(".swamp/secrets"), { recursive: true });
      old = undefined;
    },
    command: (round) => ({ line: `vault put v KEY=killed-${round} --force --json` }),
    async check({ stdout }, round) {
      const { vaults } = workspaceOf(box);
      const held = (await vaults.list("v")).length ? await vaults.get("v", "KEY") : undefined;
      assert.ok(held === `killed-${round}` || (!stdout && held === old), held);
      await next(box, `vault put v KEY=${old = `next-${round}`} --force`);
      assert.equal(await workspaceOf(box).vaults.get("v", "KEY"), old);
    },
  });
});

Deno.test("pulls survive kill -9: the next install leaves one version, whole", async () => {
  await using shop = await startShop();
  const names = { [V1]: "one", [V2]: "two" };
  for (const [version, name] of Object.entries(names)) {
    const files = { [`files/${name}`]: name, "files/both": name, [`skills/${name}/SKILL.md`]: skillFile(name) };
    await shop.publish("@acme/x", files, { version });
  }
  using box = shop.user({ ".swamp.yaml": "tools: [claude]\n" });
  await box.pull(`@acme/x@${V2}`);
  let wanted: string;
  await killRepeatedly(box, {
    before: () => void (wanted = box.lock["@acme/x"].version === V1 ? V2 : V1),
    command: () => ({ line: `extension pull @acme/x@${wanted} --force --json` }),
    async check({ stdout }) {
      assert.equal((await next(box, "extension install")).upToDate, 1);
      const { version } = box.lock["@acme/x"];
      if (stdout.includes("extractedFiles")) assert.equal(version, wanted);
      const [name, folder] = [names[version], ".swamp/pulled-extensions/@acme/x/files"];
      assert.deepEqual(box.files(folder).map((path) => [path, box.read(path)]), [
        [`${folder}/both`, name],
        [`${folder}/${name}`, name],
      ]);
      assert.deepEqual(box.files(".claude/skills"), [`.claude/skills/${name}/SKILL.md`]);
    },
  });
});

Deno.test("garbage collection survives kill -9, and takes nothing that was to stay", async () => {
  const fill = `async (_, { writeResource }) => { for (const n of [1, 2, 3]) {
    await writeResource("state", "kept", { n }, { garbageCollection: 2 });
    await writeResource("state", "expired", { n }, { lifetime: "1m" });
  } }`;
  using box = new Sandbox({ "extensions/models/m.ts": modelFile("@test/m", { fill }), ...definition("@test/m", "m") });
  await box.ok("model method run m fill --skip-reports");
  const aged = (text: string) => text.replace(/^createdAt: .*/m, "createdAt: '2020-01-01T00:00:00.000Z'");
  const full = Object.fromEntries(box.files(".swamp/data").map((path) => [path, aged(box.read(path))]));
  const staying = Object.keys(full).filter((path) => /kept\/([23]\/|latest)/.test(path));
  await killRepeatedly(box, {
    before() {
      Deno.removeSync(box.path(".swamp/data"), { recursive: true });
      box.write(full);
    },
    command: () => ({ line: "data gc --json" }),
    async check() {
      assert.deepEqual(staying.map((path) => box.read(path)), staying.map((path) => full[path]));
      await next(box, "data gc");
      const versions = (paths: string[]) => paths.filter((path) => path.endsWith("metadata.yaml"));
      assert.deepEqual(versions(box.files(".swamp/data")), versions(staying));
    },
  });
});

// These are not written by Deno's calls, so a timer has to do the killing.
Deno.test("a long series of writes survives kill -9", async () => {
  const fill = `async (_, { writeResource }) => {
    const round = Number(Deno.env.get("ROUND"));
    for (let n = 0;; n++) {
      await writeResource("state", round + "-" + n, { n });
      await writeResource("state", "again", { n });
      Deno.writeTextFileSync("reported", n + "\\n", { append: true });
      if (n === 30 + 250 * round) new Deno.Command("sh", { args: ["-c", "kill -9 " + Deno.pid] }).spawn();
    }
  }`;
  using box = new Sandbox({ "extensions/models/m.ts": modelFile("@test/m", { fill }), ...definition("@test/m", "m") });
  for (const round of [0, 1, 3]) {
    assert.equal((await box.run("model method run m fill", { env: { ROUND: String(round) } })).code, 128 + 9);
    const last = Number(box.read("reported").trim().split("\n").at(-1));
    assert.deepEqual((await next(box, `data get m ${round}-${last}`)).content, { n: last });
    assert.ok((await next(box, "data get m again")).content.n >= last);
    assert.deepEqual((await next(box, "data verify")).problems, []);
  }
  const reported = box.read("reported").trim().split("\n").length;
  assert.ok((await next(box, "data verify")).versionsChecked >= 2 * reported);
});

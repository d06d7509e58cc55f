import assert from "node:assert/strict";
import { until } from "../../../integration/support/sandbox.ts";
import { startScript } from "../../../integration/support/script.ts";
import { Disk, MODEL, OTHER_MODEL, refusal } from "../../../integration/support/unit.ts";
import { FileLocks } from "./file_locks.ts";

const LOCK = `.swamp/data/${MODEL.type}/${MODEL.id}/.lock`;
const GLOBAL = ".swamp/.datastore.lock";
const WITH_MODEL = `workspace.locks.withModel.bind(workspace.locks, ${JSON.stringify(MODEL)})`;

const locksOf = (disk: Disk, timeoutMs = 20) =>
  new FileLocks(disk.path(".swamp"), disk.writer, disk.observer, () => timeoutMs);
const ran = () => Promise.resolve("ran");
const never = () => assert.fail("The work ran without its lock");
const heldBy = (more = {}) =>
  JSON.stringify({
    holder: "ann@elsewhere",
    hostname: "elsewhere",
    pid: 4242,
    acquiredAt: new Date().toISOString(),
    ttlMs: 600_000,
    nonce: "theirs",
    ...more,
  });

Deno.test("a lock file has the fixed fields, and goes however the work ends", async () => {
  using disk = new Disk();
  const locks = locksOf(disk);
  const failing = locks.withModel(MODEL, () => {
    const info = JSON.parse(disk.read(LOCK));
    assert.deepEqual(Object.keys(info), ["holder", "hostname", "pid", "acquiredAt", "ttlMs", "nonce"]);
    assert.deepEqual([info.pid, info.ttlMs, info.holder.split("@")[1]], [Deno.pid, 30_000, Deno.hostname()]);
    assert.equal(locks.localHolder(MODEL), Deno.pid);
    throw new RangeError();
  });
  await assert.rejects(failing, RangeError);
  assert.equal(await locks.withGlobal(() => Promise.resolve(disk.exists(GLOBAL))), true);
  assert.deepEqual(disk.files(".swamp"), []);
});

Deno.test("a taker says once whom it waits for, and gives up having run nothing", async () => {
  using disk = new Disk({ [LOCK]: heldBy() });
  const locks = locksOf(disk, 60);
  await assert.rejects(locks.withModel(MODEL, never), refusal("lock_timeout", MODEL.id, "ann@elsewhere", "4242"));
  assert.deepEqual(disk.warnings.map((warning) => warning.includes("ann@elsewhere")), [true]);
  assert.deepEqual([await locks.withModel(OTHER_MODEL, ran), locks.localHolder(MODEL)], ["ran", undefined]);
});

Deno.test("a wait ends when the lock goes or the signal fires", async () => {
  using disk = new Disk({ [LOCK]: heldBy() });
  const controller = new AbortController();
  const cancelled = locksOf(disk, 60_000).withModel(MODEL, never, controller.signal);
  const patient = locksOf(disk, 60_000).withModel(MODEL, ran);
  controller.abort(new RangeError());
  await assert.rejects(cancelled, RangeError);
  Deno.removeSync(disk.path(LOCK));
  assert.equal(await patient, "ran");
});

Deno.test("the global lock and the model locks exclude each other", async () => {
  using disk = new Disk({ [LOCK]: heldBy() });
  await assert.rejects(locksOf(disk).withGlobal(never), refusal("lock_timeout", MODEL.id));
  assert.ok(!disk.exists(GLOBAL));
  disk.write({ [GLOBAL]: heldBy() });
  await assert.rejects(locksOf(disk).withModel(OTHER_MODEL, never), refusal("lock_timeout", ".datastore.lock"));
  disk.write({ [GLOBAL]: heldBy({ ttlMs: -1 }), [LOCK]: heldBy({ ttlMs: -1 }) });
  assert.deepEqual([await locksOf(disk).withModel(OTHER_MODEL, ran), await locksOf(disk).withGlobal(ran)], [
    "ran",
    "ran",
  ]);
});

Deno.test("a lock is stale once it has expired, or its process on this host is no more", async () => {
  const hostname = Deno.hostname();
  for (
    const stale of [{ acquiredAt: "2020-01-01T00:00:00.000Z" }, { hostname, pid: 2 ** 30 }, { hostname, pid: 2 ** 40 }]
  ) {
    using disk = new Disk({ [LOCK]: heldBy(stale) });
    assert.deepEqual([await locksOf(disk).withModel(MODEL, ran), disk.files(".swamp"), disk.warnings], ["ran", [], []]);
  }
  for (const live of [{ pid: 2 ** 30 }, { hostname, pid: Deno.ppid, holder: undefined }]) {
    using disk = new Disk({ [LOCK]: heldBy(live) });
    await assert.rejects(locksOf(disk).withModel(MODEL, never), refusal("lock_timeout", String(live.pid)));
    assert.doesNotMatch(disk.warnings[0], /undefined/);
  }
});

Deno.test("steps of one process take turns without a warning", async () => {
  using disk = new Disk();
  const locks = locksOf(disk, 10_000);
  assert.deepEqual([await Promise.all([locks.withNames(ran), locks.withNames(ran)]), disk.warnings], [
    ["ran", "ran"],
    [],
  ]);
});

Deno.test("an unreadable lock is stale 30 s after its last change", async () => {
  const texts = ["", '{"holder": "an', "null", heldBy({ acquiredAt: "noon" }), Uint8Array.of(255, 0)];
  for (const files of [...texts.map((text) => ({ [LOCK]: text })), { [`${LOCK}/a folder`]: "" }]) {
    using disk = new Disk(files);
    await assert.rejects(locksOf(disk, 1).withModel(MODEL, never), refusal("lock_timeout"));
    const past = new Date(Date.now() - 31_000);
    Deno.utimeSync(disk.path(LOCK), past, past);
    assert.equal(await locksOf(disk).withModel(MODEL, ran), "ran");
  }
  using disk = new Disk();
  disk.link(LOCK, "nowhere");
  assert.equal(await locksOf(disk).withModel(MODEL, ran), "ran");
});

Deno.test("a lock that another has taken over is left to them", async () => {
  using disk = new Disk();
  await locksOf(disk).withModel(MODEL, () => Promise.resolve(disk.write({ [LOCK]: heldBy() })));
  assert.equal(JSON.parse(disk.read(LOCK)).nonce, "theirs");
});

Deno.test("processes take turns, also when they all find the lock of a killed holder", async () => {
  using disk = new Disk({ count: "0" });
  const holder = startScript(disk, `await ${WITH_MODEL}(() => new Promise((resolve) => setTimeout(resolve, 60_000)));`);
  await until(() => disk.exists(LOCK), "the holder");
  const takers = [WITH_MODEL, WITH_MODEL, WITH_MODEL, "workspace.locks.withGlobal.bind(workspace.locks)"].map((
    lock,
    n,
  ) =>
    startScript(
      disk,
      `Deno.writeTextFileSync("ready${n}", "");
      for (let turn = 0; turn < 10; turn++) await ${lock}(async () => {
        const count = Number(Deno.readTextFileSync("count"));
        await new Promise((resolve) => setTimeout(resolve, 2));
        Deno.writeTextFileSync("count", String(count + 1));
      });`,
      // Less than a lock's life, so that only the death of its holder can free it.
      { env: { SWAMP_LOCK_TIMEOUT_MS: "25000" } },
    )
  );
  await until(() => takers.every((_, n) => disk.exists(`ready${n}`)), "the takers");
  const before = disk.read("count");
  holder.child.kill("SIGKILL");
  const [, ...results] = await Promise.all([holder, ...takers].map(({ done }) => done));
  for (const { code, stderr } of results) assert.equal(code, 0, stderr);
  assert.deepEqual([before, disk.read("count"), disk.files(".swamp")], ["0", "40", []]);
});

Deno.test("a holder names itself to its children, and releases its lock if it exits", async () => {
  using disk = new Disk();
  const { child, done } = startScript(
    disk,
    `await ${WITH_MODEL}(async () => {});
    console.log(Deno.env.get("SWAMP_LOCK_HOLDER_PID"));
    await ${WITH_MODEL}(() => Deno.exit(console.log(Deno.env.get("SWAMP_LOCK_HOLDER_PID"))));`,
  );
  assert.deepEqual([(await done).stdout, disk.exists(LOCK)], [`undefined\n${child.pid}\n`, false]);
});

Deno.test("a process names itself for as long as any of its workspaces holds a lock", async () => {
  using disk = new Disk();
  const { child, done } = startScript(
    disk,
    `const { FileLocks } = await import(${JSON.stringify(import.meta.resolve("./file_locks.ts"))});
    const show = () => console.log(Deno.env.get("SWAMP_LOCK_HOLDER_PID"));
    const another = () => new FileLocks(workspace.root + "/.swamp", workspace.writer, workspace.observer, () => 1000);
    const early = another();
    await ${WITH_MODEL}(() => early.withModel(${JSON.stringify(OTHER_MODEL)}, async () => {}).then(show));
    show();`,
  );
  assert.equal((await done).stdout, `${child.pid}\nundefined\n`);
});

Deno.test("a nested program takes the global lock past its parent's model locks, even while it holds one", async () => {
  using disk = new Disk({ [LOCK]: heldBy({ hostname: Deno.hostname(), pid: Deno.pid }) });
  const { code, stderr } = await startScript(
    disk,
    `const global = () => workspace.locks.withGlobal(async () => {});
    await global();
    await workspace.locks.withModel(${JSON.stringify(OTHER_MODEL)}, global);`,
    { env: { SWAMP_LOCK_HOLDER_PID: String(Deno.pid), SWAMP_LOCK_TIMEOUT_MS: "1" } },
  ).done;
  assert.equal(code, 0, stderr);
});

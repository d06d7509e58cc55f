import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { seal, unseal } from "../../../integration/support/envelopes.ts";
import { Disk, holds, refusal } from "../../../integration/support/unit.ts";
import { createRefreshHook } from "../../domain/vaults/refresh_hook.ts";
import { assertVaultAnnotationConformance, assertVaultConformance } from "../../testing/vault_conformance.ts";
import { LocalVault } from "./local_encryption.ts";
import type { LocalConfig } from "./vault_home.ts";

const HOME = ".swamp/secrets/local_encryption/main";
const open = (disk: Disk, config: LocalConfig = { auto_generate: true }) =>
  new LocalVault("main", config, { root: disk.repo, home: disk.home, observer: disk.observer });
const modeOf = (disk: Disk, name: string) => (Deno.statSync(disk.path(name)).mode! & 0o777).toString(8);
const HOOK = createRefreshHook({ command: "true", ttlMs: 60_000, lastRefreshedAt: null });
const keygen = await Promise.try(() => new Deno.Command("ssh-keygen", { args: ["-?"] }).output()).catch(() => false);

Deno.test("it keeps the contract of a vault", async () => {
  using disk = new Disk();
  await assertVaultConformance(open(disk));
  await assertVaultAnnotationConformance(open(disk));
  assert.deepEqual(disk.files(HOME), [`${HOME}/.key`]);
});

Deno.test("any text crosses to and from another implementation, under a key that is not trimmed", async () => {
  const key = "\ufeff key ü\n";
  using disk = new Disk({ [`${HOME}/.key`]: key });
  const check = async (value: string) => {
    await open(disk).put("ours", value);
    assert.equal(unseal(key, disk.read(`${HOME}/ours.enc`)), value);
    disk.write({ [`${HOME}/theirs.enc`]: seal(key, value) });
    assert.equal(await open(disk).get("theirs"), value);
  };
  for (const value of ["", "\ufeffa\r\n\0"]) await check(value);
  await holds(fc.asyncProperty(fc.string({ unit: "binary" }), check), 5);
});

Deno.test("files are private, each write is salted anew, and a deletion takes all of a key", async () => {
  using disk = new Disk();
  const vault = open(disk);
  await vault.put("a", "one", { tags: { team: "ops" } });
  const first = JSON.parse(disk.read(`${HOME}/a.enc`));
  await Promise.all([vault.put("a", "one"), vault.put("a-b", "two"), vault.putRefreshHook("a", HOOK)]);
  const second = JSON.parse(disk.read(`${HOME}/a.enc`));
  assert.ok(first.iv !== second.iv && first.salt !== second.salt);
  const key = disk.read(`${HOME}/.key`);
  assert.match(key, /^[0-9a-f-]{72}$/);
  assert.deepEqual(JSON.parse(unseal(key, disk.read(`${HOME}/.annotations/a.enc`))).labels, { team: "ops" });
  assert.deepEqual(JSON.parse(unseal(key, disk.read(`${HOME}/.refresh/a.enc`))), HOOK.toData());
  assert.deepEqual(disk.files(HOME).map((file) => modeOf(disk, file)), Array(5).fill("600"));
  assert.deepEqual(["", "/.annotations", "/.refresh"].map((sub) => modeOf(disk, HOME + sub)), ["700", "700", "700"]);
  assert.deepEqual(await vault.list(), ["a", "a-b"]);
  await vault.delete("a");
  assert.deepEqual(disk.files(HOME), [`${HOME}/.key`, `${HOME}/a-b.enc`]);
});

Deno.test("the key of a file is derived once", async () => {
  using disk = new Disk({ [`${HOME}/.key`]: "key", [`${HOME}/old.enc`]: seal("key", "one") });
  const { deriveKey } = SubtleCrypto.prototype;
  let derived = 0;
  SubtleCrypto.prototype.deriveKey = function (...args) {
    derived++;
    return deriveKey.apply(this, args);
  };
  try {
    const vault = open(disk);
    await vault.put("new", "two");
    const values = await Promise.all(["old", "old", "new"].map((key) => vault.get(key)));
    assert.deepEqual([values, derived], [["one", "one", "two"], 2]);
  } finally {
    SubtleCrypto.prototype.deriveKey = deriveKey;
  }
});

Deno.test("a key or a secret is synced before it takes its name, and the key before the secret", async () => {
  using disk = new Disk();
  const steps: string[] = [];
  const { linkSync, renameSync } = Deno;
  const { sync, syncSync } = Deno.FsFile.prototype;
  const noting = (step: string, real: (...args: never[]) => unknown) =>
    function (this: unknown, ...args: never[]) {
      if (steps.at(-1) !== step) steps.push(step);
      return real.apply(this, args);
    };
  Object.assign(Deno, { linkSync: noting("key", linkSync), renameSync: noting("secret", renameSync) });
  Object.assign(Deno.FsFile.prototype, { sync: noting("flush", sync), syncSync: noting("sync", syncSync) });
  try {
    await open(disk).put("a", "one");
  } finally {
    Object.assign(Deno, { linkSync, renameSync });
    Object.assign(Deno.FsFile.prototype, { sync, syncSync });
  }
  assert.deepEqual(steps, ["sync", "key", "flush", "sync", "secret", "flush"]);
});

Deno.test("a damaged file is named, affects only itself, and can be replaced", async () => {
  const good = seal("key", "fine");
  const damaged = {
    empty: "",
    cut: good.slice(0, 40),
    garbled: good.replace(/"data": "/, '"data": "!'),
    short: good.replace(/"data": "[^"]*/, '"data": "'),
    foreign: seal("other key", "fine"),
  };
  using disk = new Disk({ [`${HOME}/.key`]: "key", [`${HOME}/good.enc`]: good });
  const vault = open(disk);
  for (const [key, text] of Object.entries(damaged)) {
    disk.write({ [`${HOME}/${key}.enc`]: text });
    await assert.rejects(vault.get(key), refusal("invalid_file", `"${key}"`, `${HOME}/${key}.enc`));
  }
  disk.write({ [`${HOME}/.refresh/good.enc`]: seal("key", "[]") });
  await assert.rejects(vault.getRefreshHook("good"), refusal("invalid_file", "--clear-refresh"));
  await vault.put("cut", "mended");
  assert.deepEqual([await vault.get("good"), await vault.get("cut")], ["fine", "mended"]);
});

Deno.test("a read never makes a key, a put warns when it does so late, and an empty one is refused", async () => {
  using disk = new Disk({ [`${HOME}/a.enc`]: seal("lost", "one") });
  await assert.rejects(open(disk).get("a"), refusal("invalid_file", `${HOME}/.key is missing`));
  assert.equal(disk.exists(`${HOME}/.key`), false);
  await open(disk).put("b", "two");
  assert.match(disk.warnings.join(), /does not open the 1 secret/);
  disk.write({ [`${HOME}/.key`]: "" });
  await assert.rejects(open(disk).put("c", "three"), refusal("invalid_file", ".key is empty"));
});

Deno.test("a key cannot lead elsewhere", async () => {
  using disk = new Disk();
  for (const key of ["../a", "a..b", "a/b", "a\\b", "a\0b", ""]) {
    const named = refusal("validation_failed", `"${key.replace("\0", "\\0")}"`);
    for (const use of ["put", "get", "delete"] as const) await assert.rejects(open(disk)[use](key, "value"), named);
  }
  assert.equal(disk.exists(".swamp"), false);
});

Deno.test("nothing is written or removed through a link out of .swamp", async () => {
  for (const link of [".swamp/secrets", HOME, `${HOME}/a.enc`, `${HOME}/.annotations`, `${HOME}/.key`]) {
    using disk = new Disk({ "outside/b.enc": "theirs" });
    disk.link(link, disk.path(/\.(enc|key)$/.test(link) ? "outside/absent" : "outside"));
    const before = disk.files();
    const refused = refusal("unsafe_path", link, disk.path("outside"), `outside ${disk.path(".swamp")}`);
    await assert.rejects(open(disk).put("a", "one", { tags: { b: "c" } }), refused);
    if (!link.endsWith(".key")) await assert.rejects(open(disk).delete("a"), refused);
    assert.deepEqual(disk.files(), before);
  }
});

Deno.test("links that stay inside .swamp are followed, wherever that is", async () => {
  using disk = new Disk({ "../state/private/.keep": "" });
  disk.link(".swamp", "../state");
  disk.link("../state/secrets", "private");
  await open(disk).put("a", "one");
  assert.ok(disk.exists("../state/private/local_encryption/main/a.enc"));
});

Deno.test("base_dir holds the secrets if it exists, and key_file the key", async () => {
  using disk = new Disk();
  await open(disk, { auto_generate: true, base_dir: disk.home }).put("a", "one");
  await open(disk, { auto_generate: true, base_dir: `${disk.root}/ann`, key_file: "~/keys/main" }).put("b", "two");
  assert.deepEqual(disk.files(".."), [
    "../home/.swamp/secrets/local_encryption/main/.key",
    "../home/.swamp/secrets/local_encryption/main/a.enc",
    "../home/keys/main",
    ".swamp.yaml",
    `${HOME}/b.enc`,
  ]);
  assert.equal(unseal(disk.read("../home/keys/main"), disk.read(`${HOME}/b.enc`)), "two");
  assert.equal(modeOf(disk, "../home/keys/main"), "600");
});

Deno.test("real SSH keys serve, unless they have a passphrase", { ignore: !keygen }, async () => {
  using disk = new Disk();
  for (const [index, kind] of ["-t ed25519", "-t ecdsa -m PEM", "-t rsa -b 1024"].entries()) {
    const made = await disk.shell(
      `cd; ssh-keygen -q ${kind} -N '' -f k${index} && ssh-keygen -q ${kind} -N phrase -f p${index}`,
    );
    assert.equal(made.code, 0, made.stderr);
    await open(disk, { ssh_key_path: `~/k${index}` }).put("a", kind);
    const material = Buffer.from(disk.read(`../home/k${index}`).replace(/^-----.*/gm, ""), "base64");
    assert.equal(unseal(material, disk.read(`${HOME}/a.enc`)), kind);
    const locked = open(disk, { ssh_key_path: `~/p${index}` });
    await assert.rejects(locked.put("a", "b"), refusal("invalid_file", `${disk.home}/p${index}`, "passphrase"));
  }
});

Deno.test("an unusable SSH key is an error, or with auto_generate a warning", async () => {
  using disk = new Disk();
  const path = `${disk.home}/.ssh/id_rsa`;
  await assert.rejects(open(disk, {}).put("a", "one"), refusal("invalid_file", path, "missing"));
  for (
    const [text, mode, cause] of [["a2V5", 0o610, "0610"], ["ssh-rsa a2V5 ann@host", 0o600, "no private key"]] as const
  ) {
    disk.write({ [path]: text });
    Deno.chmodSync(path, mode);
    await assert.rejects(open(disk, {}).put("a", "one"), refusal("invalid_file", path, cause));
  }
  assert.equal(disk.exists(".swamp"), false);
  await open(disk, { auto_generate: true, ssh_key_path: path }).put("a", "one");
  assert.equal(unseal(disk.read(`${HOME}/.key`), disk.read(`${HOME}/a.enc`)), "one");
  assert.match(disk.warnings.join(), /id_rsa is unusable.*generated key/);

  disk.write({ [path]: "-----BEGIN KEY-----\r\na2\r\n\r\nV5\r\n-----END KEY-----\r\n" });
  await open(disk, {}).put("b", "two");
  assert.equal(unseal("key", disk.read(`${HOME}/b.enc`)), "two");
});

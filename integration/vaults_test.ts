import assert from "node:assert/strict";
import { unseal } from "./support/envelopes.ts";
import { computing, definition, vaultFile } from "./support/fixtures.ts";
import { Sandbox, until } from "./support/sandbox.ts";

const HOME = ".swamp/secrets/local_encryption/main";
const SECRET = "zq81-secret";
const valueOf = async (box: Sandbox, key: string) => (await box.ok(`vault read-secret main ${key}`)).value;

/** A provider that is a class with private state, prints as it works, and quotes a value that it refuses. */
const JAR = {
  "extensions/vaults/jar.ts": `import { z } from "npm:zod@4";
class Jar {
  #file;
  constructor(config) { this.#file = config.file + (config.suffix ?? ""); }
  async #load() { return JSON.parse(await Deno.readTextFile(this.#file).catch(() => "{}")); }
  async #set(key, value) { await Deno.writeTextFile(this.#file, JSON.stringify({ ...await this.#load(), [key]: value })); }
  getName() { return "jar"; }
  async list() { return Object.keys(await this.#load()).filter((key) => !key.startsWith("#")).reverse(); }
  async get(key) {
    console.log("opening the jar");
    return (await this.#load())[key] ?? Promise.reject(new Error("no such thing"));
  }
  put(key, value) { return key === "REFUSED" ? Promise.reject(new Error("will not take " + value)) : this.#set(key, value); }
  async getAnnotation(key) {
    const data = (await this.#load())["#" + key];
    return data ? { labels: {}, ...data, updatedAt: new Date(data.updatedAt) } : null;
  }
  putAnnotation(key, annotation) { return this.#set("#" + key, annotation.toData()); }
  deleteAnnotation(key) { return this.#set("#" + key, undefined); }
  async listAnnotations() { return new Map(); }
}
export const vault = {
  type: "@acme/jar", name: "Jar", description: "One JSON file",
  configSchema: z.object({ file: z.string(), suffix: z.string().default(".default") }),
  createProvider: (name, config) => config.file === "hollow" ? { get() {}, getName() {} } : new Jar(config),
};`,
};
const jar = (name: string, config: object) => vaultFile(name, { type: "@acme/jar", config });

Deno.test("of racing creations one wins, and racing puts into the empty vault share one key", async () => {
  using box = new Sandbox();
  const creations = await Promise.all([1, 2, 3].map(() => box.run("vault create local_encryption main --json")));
  assert.deepEqual(creations.map(({ code }) => code).sort(), [0, 1, 1]);
  assert.equal(box.exists(".swamp/secrets"), false);
  const keys = Array.from({ length: 16 }, (_, index) => `K${index}`);
  const puts = await Promise.all(keys.map((key) => box.run(`vault put main ${key} value-${key} --json`)));
  assert.deepEqual(puts.filter(({ code, stderr }) => code || stderr), []);
  for (const key of keys) {
    assert.equal(unseal(box.read(`${HOME}/.key`), box.read(`${HOME}/${key}.enc`)), `value-${key}`);
  }
  assert.equal(box.files(HOME).length, keys.length + 1);
  assert.equal((await box.ok("vault audit-trail")).returnedCount, keys.length);
});

Deno.test("create writes the file that get, describe and edit find", async () => {
  using box = new Sandbox();
  const { id, config } = await box.ok(["vault", "create", "local_encryption", "main", "--audit-reads", "--config={}"]);
  const { storagePath, ...described } = await box.ok(`vault get ${id} -t local_encryption`);
  assert.deepEqual([config, await box.ok("vault describe main")], [{}, described]);
  const head = `id: ${id}\nname: main\ntype: local_encryption\nconfig: {}\n`;
  assert.equal(box.read(storagePath), `${head}createdAt: '${described.createdAt}'\nauditReads: true\n`);
  assert.match((await box.fails("vault get main KEY")).error, /read-secret/);
  assert.match((await box.fails("vault create azure-kv other")).error, /@swamp\/azure-kv/);
  assert.match((await box.fails("vault create local_encryption")).error, /name/);
  assert.match((await box.fails('vault create local_encryption b --config={"key_file":1}')).error, /key_file/);

  box.write({ [storagePath]: `${head}oops: [\n` });
  const env = { EDITOR: "sed -i.bak /oops/d" };
  const edited = { path: box.path(storagePath), editor: env.EDITOR, status: "opened", name: "main" };
  assert.deepEqual(await box.ok("vault edit main", { env }), { ...edited, type: "local_encryption" });
});

Deno.test("a piped value loses only the end of a single line, and comes out as it is", async () => {
  using box = new Sandbox(vaultFile("main"));
  for (const [stdin, value] of [["a b\n", "a b"], ["a\nb\n", "a\nb\n"], ["\ufeffü=", "\ufeffü="], ["\n", ""]]) {
    await box.ok("vault write-secret main K", { stdin });
    assert.equal((await box.shell("printf '<'; swamp vault read-secret main K -f")).stdout, `<${value}`);
  }
  await box.ok("vault put main K=", { stdin: "not read" });
  for (const command of ["put main K", "read-secret main K", "delete main K"]) {
    const { code, stdout, stderr } = await box.run(`vault ${command}`, { stdin: "new" });
    assert.deepEqual([code, stdout], [1, ""]);
    assert.match(stderr, / K [^]*--yes/);
  }
  assert.match((await box.fails("vault put main K", { stdin: new Uint8Array([0xff, 0xfe]) })).error, /UTF-8/);
  assert.match((await box.fails("vault put main K")).error, /no value/);
  assert.equal(await valueOf(box, "K"), "");
  assert.match((await box.fails("vault delete main L --yes")).error, /"L".*"main"/);
});

Deno.test("no failure of put prints the secret", async () => {
  using box = new Sandbox({ ...vaultFile("main"), ...JAR, ...jar("box", { file: "jar.json" }) });
  const lines = [
    [2, `main K two ${SECRET}`],
    [1, `main K -${SECRET}`],
    [1, `main K --${SECRET}=x`],
    [1, `main K=two -${SECRET}`],
    [1, `main =${SECRET}`],
    [1, `main ${SECRET}`],
    [1, `K=${SECRET} main`],
    [1, `main ../K=${SECRET}`],
    [1, `main K=${SECRET} --refresh-ttl 5m`],
    [1, `box REFUSED=${SECRET}`],
  ] as const;
  for (const [code, line] of lines) {
    for (const result of await Promise.all(["-j", "-v"].map((flag) => box.run(`${flag} vault put ${line}`)))) {
      assert.equal(result.code, code, line);
      assert.doesNotMatch(result.stdout + result.stderr, /zq81/, line);
    }
  }
  assert.match((await box.fails("vault put main K=v --lable")).error, /--lable/);
  // A secret may be any word, also one that the error's document is made of.
  assert.match((await box.fails("vault put box REFUSED=error")).error, /will not take \*\*\*/);
  assert.equal((await box.run(`vault put main K -- -${SECRET}`)).code, 0);
  assert.equal(await valueOf(box, "K"), `-${SECRET}`);
});

Deno.test("a vault that cannot be loaded is a warning, and fails only when it is used", async () => {
  const causes = {
    unknown: /@acme\/none.*@acme\/jar/,
    unfit: /file: is required/,
    hollow: /lacks put, list/,
    torn: /torn\.yaml:2/,
  };
  using box = new Sandbox({
    ...JAR,
    ...vaultFile("main"),
    ...vaultFile("unknown", { type: "@acme/none" }),
    ...jar("unfit", {}),
    ...jar("hollow", { file: "hollow" }),
    "vaults/torn.yaml": "name: torn\n  type: [",
  });
  const put = await box.run("vault put main K=one --json");
  assert.equal(put.code, 0);
  assert.match(put.stderr, /torn\.yaml[^]*"unknown"/);
  const listed = await box.run("vault list --json");
  assert.deepEqual(listed.out.results.map(({ name }) => name), ["hollow", "main", "unfit", "unknown"]);
  assert.match(listed.stderr, /"unfit"/);
  for (const [name, cause] of Object.entries(causes)) {
    assert.match((await box.fails(`vault list-keys ${name}`)).error, cause);
  }
});

Deno.test("a migration carries annotations and auditReads, or changes nothing", async () => {
  using box = new Sandbox({ ...JAR, ...vaultFile("main", { rest: "auditReads: true\n" }) });
  const migrate = 'vault migrate main --to-type @acme/jar --config {"file":"jar.json"}';
  for (const entry of ["A=one --label team=ops", "B=two", "REFUSED=three"]) await box.ok(`vault put main ${entry}`);
  assert.match((await box.fails("vault migrate main")).error, /--to-type/);
  assert.match((await box.fails("vault migrate main --to-type local_encryption")).error, /local_encryption/);
  assert.match((await box.fails("vault migrate main --to-type 1password")).error, /@swamp\/1password/);
  assert.match((await box.run(migrate)).stderr, /--yes/);
  assert.match((await box.fails(migrate)).error, /REFUSED/);
  assert.deepEqual(box.files("vaults"), ["vaults/local_encryption/id-main.yaml"]);

  await box.ok("vault delete main REFUSED");
  assert.equal((await box.ok(migrate)).secretsMigrated, 2);
  assert.deepEqual(box.files("vaults"), ["vaults/@acme/jar/id-main.yaml"]);
  assert.match(box.read("vaults/@acme/jar/id-main.yaml"), /^auditReads: true$/m);
  assert.ok(box.exists("jar.json") && box.exists(`${HOME}/A.enc`));
  assert.deepEqual((await box.ok("vault list-keys main")).secretKeys, ["B", "A"]);
  assert.equal((await box.run("vault read-secret main A --yes")).stdout, "one");
  const { annotation } = await box.ok("vault annotate main A --label tier=1");
  assert.deepEqual(annotation.labels, { team: "ops", tier: "1" });

  const hooked = await box.run("vault put main A=new --refresh-from date --refresh-ttl 1h --json");
  assert.equal(hooked.out.overwritten, true);
  assert.match(hooked.stderr, /does not support refresh hooks/);
  await box.ok("vault migrate main --to-type local_encryption");
  assert.equal(await valueOf(box, "A"), "new");
});

Deno.test("a migration that a put overtakes leaves the old vault in force", async () => {
  using box = new Sandbox({
    ...vaultFile("main"),
    "extensions/vaults/slow.ts": `export const vault = {
      type: "@acme/slow", name: "Slow", description: "Stores nothing, while another process does",
      createProvider: () => ({
        get() {}, list() {}, getName() {},
        put: () => new Deno.Command("swamp", { args: ["vault", "put", "main", "LATE=two"] }).output(),
      }),
    };`,
  });
  await box.ok("vault put main A=one");
  assert.match((await box.fails("vault migrate main --to-type @acme/slow")).error, /changed while.*LATE/);
  assert.equal(await valueOf(box, "LATE"), "two");
});

Deno.test("a refresh hook may read the value that it renews, until it is cleared", async () => {
  using box = new Sandbox(vaultFile("main"));
  const hook = ["--refresh-from", 'echo "$(swamp vault read-secret main K --yes)+"', "--refresh-ttl", "1ms"];
  await box.ok(["vault", "put", "main", "K=one", ...hook]);
  assert.equal((await box.ok("vault inspect main K")).refreshHook.lastRefreshedAt, null);
  assert.equal(await valueOf(box, "K"), "one+");
  await box.ok("vault put main K=two");
  assert.equal(await valueOf(box, "K"), "two+");
  await box.fails(["vault", "put", "main", "K=three", ...hook, "--clear-refresh"]);
  await box.ok("vault put main K=three --clear-refresh");
  assert.equal(await valueOf(box, "K"), "three");
});

Deno.test("a signal to read-secret ends its refresh hook", async () => {
  using box = new Sandbox(vaultFile("main"));
  const command = "echo $$ > pid.tmp; mv pid.tmp pid; exec sleep 100";
  await box.ok(["vault", "put", "main", "K=one", "--refresh-from", command, "--refresh-ttl", "1h"]);
  const { child, done } = box.spawn("/bin/sh", ["-c", "exec swamp vault read-secret main K --yes"]);
  await until(() => box.exists("pid"), "the hook to start");
  child.kill("SIGINT");
  assert.equal((await done).code, 1);
  const state = () =>
    new Deno.Command("ps", { args: ["-o", "stat=", "-p", box.read("pid").trim()] }).outputSync().stdout;
  await until(() => /^\s*(Z|$)/.test(new TextDecoder().decode(state())), "the hook to end");
});

Deno.test("the audit trail is filtered, and reaches back a week, or at most a year", async () => {
  const files = [400, 300, 8, 6].map((days) => {
    const timestamp = new Date(Date.now() - days * 86_400_000).toISOString();
    const line = JSON.stringify({ timestamp, vaultName: "old", secretKey: `K${days}` });
    return [`.swamp/audit/vault-reads-${timestamp.slice(0, 10)}.jsonl`, line];
  });
  using box = new Sandbox({ ...vaultFile("main"), ...Object.fromEntries(files) });
  for (const command of ["put main K=one", "read-secret main K", "annotate main K --notes n", "delete main K"]) {
    await box.ok(`vault ${command}`);
  }
  const shown = async (flags: string, field = "secretKey") =>
    (await box.ok(`vault audit-trail ${flags}`)).entries.map((entry) => entry[field]);
  assert.deepEqual(await shown("--key K", "callerContext"), [
    "cli:vault-put",
    "cli:vault-annotate",
    "cli:vault-delete",
  ]);
  assert.deepEqual(await shown("--action get"), ["K6"]);
  assert.deepEqual(await shown("--vault old --since 2001-01-01"), ["K300", "K8", "K6"]);
  assert.deepEqual(await shown("--since 30d --until 7d"), ["K8"]);
  assert.match((await box.fails("vault audit-trail --since 1d --until 2d")).error, /after/);
  assert.match((await box.fails("vault audit-trail --since 5")).error, /"5"/);
});

Deno.test("an expression runs a hook that is due, and is the caller in the trail", async () => {
  using box = new Sandbox({
    ...vaultFile("main", { rest: "auditReads: true\n" }),
    ...definition("command/shell", "use"),
  });
  await box.ok(["vault", "put", "main", "K=old", "--refresh-from", `echo ${SECRET}`, "--refresh-ttl", "1h"]);
  const run = (
    reference: string,
  ) => ["model", "method", "run", "use", "execute", "--input", `run=echo \${{ vault.get(${reference}) }} | tee got`];
  assert.equal((await box.ok(run("main, K"))).dataArtifacts[0].attributes.stdout, "***");
  assert.equal(box.read("got"), `${SECRET}\n`);
  const { entries } = await box.ok("vault audit-trail");
  assert.deepEqual(entries.map((entry) => entry.callerContext), ["cli:vault-put", "expression:vault-resolve"]);
  assert.match((await box.fails(run("nowhere, TOKEN"))).error, /(?=.*nowhere).*TOKEN/s);
});

Deno.test("on a terminal, put asks without an echo", { ignore: Deno.build.os !== "linux" }, async () => {
  using box = new Sandbox(vaultFile("main"));
  const typed =
    `until grep -qs 'Value of K' screen; do sleep 0.1; done; printf 'x\\025\\033[1;5D${SECRET}\\033OA\\033bé\\033[3~\\177\\r'`;
  const { code } = await box.shell(`(${typed}) | timeout 60 script -qefc 'swamp vault put main K' screen`);
  assert.equal(code, 0);
  assert.doesNotMatch(box.read("screen"), /zq81/);
  assert.equal(await valueOf(box, "K"), SECRET);
});

Deno.test("a read that is declined gives a pipe nothing", { ignore: Deno.build.os !== "linux" }, async () => {
  using box = new Sandbox(vaultFile("main"));
  const typed = "until grep -qs y/N screen; do sleep 0.1; done; echo n";
  await box.shell(`(${typed}) | timeout 60 script -qefc 'swamp vault read-secret main K > piped' screen`);
  assert.match(box.read("screen"), /Nothing was changed/);
  assert.equal(box.read("piped"), "");
});

Deno.test("a method reaches the vaults, and a run that needs none does not look at them", async () => {
  const calls = `(async (v) => {
    await v.put("main", "K", "${SECRET}");
    return [v.getVaultNames(), v.getDefaultVaultName() ?? null, await v.list("main"), await v.get("main", "K")];
  })(context.vaultService)`;
  using box = new Sandbox({
    ...computing("user", calls),
    ...definition("command/shell", "plain"),
    ...vaultFile("main"),
    ...vaultFile("extra"),
    "vaults/torn.yaml": "[",
    ".swamp.yaml": "defaultVault: main\n",
  });
  assert.doesNotMatch((await box.run("model method run plain execute --input run=true")).stderr, /torn/);
  assert.deepEqual(await box.value("user"), [["extra", "main"], "main", ["K"], "***"]);
  assert.equal((await box.ok("vault audit-trail")).entries[0].callerContext, "unknown");
  box.write({ ".swamp.yaml": "defaultVault: gone\n" });
  assert.equal((await box.value("user"))[1], null);
});

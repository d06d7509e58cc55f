// Secrets reach the code that needs them, and nothing else: no stream, and no file.
import assert from "node:assert/strict";
import { definition, modelFile } from "./support/fixtures.ts";
import { type RunOptions, Sandbox } from "./support/sandbox.ts";

/** Every secret of these tests holds this. */
const MARK = "zq81";
const SECRET = `${MARK} "it's" | $(touch ran) \\n * \${{ env.HOME }} é ${MARK}`;
const GET = "${{ vault.get(main, KEY) }}";

const yaml = (parts: object) =>
  Object.entries(parts).map(([key, part]) => `${key}: ${JSON.stringify(part)}\n`).join("");
const shell = (name: string, args: object) =>
  definition("command/shell", name, yaml({ methods: { execute: { arguments: args } } }));

class Repository extends Sandbox {
  static async with(files: Record<string, string>, secret = SECRET) {
    const repo = new Repository(files);
    await repo.ok("vault create local_encryption main");
    await repo.ok(["vault", "put", "main", "KEY", secret]);
    return repo;
  }

  /** Runs a method, and then searches both streams and all that swamp keeps. */
  async method(words: string | string[], code = 0, options?: RunOptions) {
    const result = await this.run([
      "model",
      "method",
      "run",
      ...[words].flat().flatMap((w) => w.includes("=") ? w : w.split(" ")),
    ], options);
    assert.equal(result.code, code, result.stderr);
    assert.doesNotMatch(result.stdout + result.stderr, new RegExp(MARK));
    assert.deepEqual(this.files(".swamp").filter((file) => this.read(file).includes(MARK)), []);
    return result;
  }

  async attributes(words: string | string[], options?: RunOptions) {
    return (await this.method([words, "--json"].flat(), 0, options)).out.dataArtifacts[0].attributes;
  }
}

Deno.test("a shell script gets exact bytes through variables, also from a larger expression", async () => {
  const run = [
    `printf '<%s>' ${GET} "a${GET}" '${GET}' "$E" > got`,
    `\${{ "printf '<%s>' 'b " + vault.get(main, KEY) + "' >> got" }}`,
    "printf '<%s>' ${{ vault.get(main, KEY).upperAscii() }} ${{ size(vault.get(main, KEY)) }} >> got",
    `cat >> got <<'EOF'\n$HOME ${GET}\nEOF`,
    `echo ${GET} >&2; env | grep -c ^__SWAMP_VAULT_; exit \${CODE:-0}`,
  ].join("\n").replace("echo", "printf '%s\\n'");
  using repo = await Repository.with(shell("use", { run, env: { E: GET } }));
  const { command, stdout, stderr } = await repo.attributes("use execute");
  const upper = SECRET.toUpperCase().replace("É", "é");
  const words = [SECRET, `a${SECRET}`, SECRET, SECRET, `b ${SECRET}`, upper, SECRET.length];
  assert.equal(repo.read("got").replace("É", "é"), `${words.map((word) => `<${word}>`).join("")}$HOME ${SECRET}\n`);
  assert.deepEqual([command.split("\n")[0], stdout, stderr], [`printf '<%s>' *** "a***" '***' "$E" > got`, "3", "***"]);
  assert.match((await repo.method("use execute --verbose", 1, { env: { CODE: "4" } })).stderr, /exit code 4:\n\*\*\*/);
  assert.equal(repo.exists("ran"), false);
});

Deno.test("a missing key, or a place that takes no secret, stops the run before the script", async () => {
  using repo = await Repository.with({
    ...shell("missing", { run: "touch ran; echo ${{ vault.get(main, NOPE) }}" }),
    ...shell("sum", { run: `touch ran; echo $((${GET}))` }),
  });
  assert.match((await repo.method("missing execute --json", 1)).err.error, /main.*NOPE/);
  assert.match((await repo.method("sum execute --json", 1)).err.error, /whole number/);
  assert.equal(repo.exists("ran"), false);
});

const CARELESS = modelFile("@test/careless", {
  talk: `async ({ token }, context) => {
    const bytes = new TextEncoder().encode("<" + token + ">");
    const pieces = () => Array.from(bytes, (byte) => Uint8Array.of(byte));
    context.logger.info("logged {token} {*}", { token, json: JSON.stringify({ token }) });
    console.log({ token }, token);
    console.error(new Error(token));
    for (const piece of pieces()) await Deno.stdout.write(piece);
    await ReadableStream.from(pieces()).pipeTo(Deno.stderr.writable, { preventClose: true });
    for (const piece of pieces()) process.stdout.write(piece);
    const printf = { args: ["child %s", token], stdout: "inherit" };
    await new Deno.Command("printf", printf).spawn().status;
    new Deno.Command("printf", printf).outputSync();
    const writer = (name) => context.createFileWriter("text", name, { tags: { token } });
    await writer("stream").writeStream(ReadableStream.from(pieces()));
    await writer("all").writeAll(Uint8Array.of(255, ...bytes));
    const [line, path] = [writer("line"), writer("path")];
    await line.writeLine(token);
    await Deno.writeFile(await path.getFilePath(), bytes);
    await Promise.all([line.finalize(), path.finalize()]);
    await context.writeResource("state", "main", { [token]: [token] });
  }`,
  fail: "({ token }) => { throw new Error(`refused ${token}`); }",
  call: `async ({ token }, context) => save(context, await context.runModel({
    modelType: "@test/careless", name: "made", method: "fail", arguments: { token } }))`,
}, { head: 'import process from "node:process";', more: "globalArguments: z.object({ token: z.string() })," });

Deno.test("an extension cannot leak a secret by printing, writing, throwing or calling", async () => {
  using repo = await Repository.with({
    "extensions/models/careless.ts": CARELESS,
    ...definition("@test/careless", "c", yaml({ globalArguments: { token: GET }, tags: { t: GET } })),
  });
  const { stdout, stderr } = await repo.method("c talk --show-properties");
  assert.deepEqual([stdout.match(/<\*\*\*>/g)?.length, stdout.match(/child \*\*\*/g)?.length], [2, 2]);
  assert.match(stderr, /<\*\*\*>/);
  assert.deepEqual(await repo.attributes("c talk"), { "***": ["***"] });
  for (const name of ["stream", "path"]) assert.equal((await repo.ok(`data get c ${name}`)).content, "<***>");
  assert.match((await repo.method("c fail --json", 1)).err.error, /^refused \*\*\*$/);
  await repo.method("c fail", 1);
  assert.equal((await repo.attributes("c call")).error.message, "refused ***");
});

Deno.test("on a terminal too, only read-secret shows a secret", { ignore: Deno.build.os !== "linux" }, async () => {
  using repo = await Repository.with({
    "extensions/models/careless.ts": CARELESS,
    ...definition("@test/careless", "c", yaml({ globalArguments: { token: GET } })),
  }, MARK);
  const screen = async (command: string) => (await repo.shell(`script -qec 'swamp ${command}' /dev/null`)).stdout;
  const talk = await screen("model method run c talk");
  assert.deepEqual([talk.includes(MARK), talk.match(/<\*\*\*>/g)?.length], [false, 3]);
  assert.equal(await screen("vault read-secret main KEY --yes"), `${MARK}\r\n`);
});

Deno.test("a secret that reads like our own words leaves keys, ids and paths whole", async () => {
  const run = "echo ${{ vault.get(main, KEY) }}; exit ${CODE:-0}";
  using repo = await Repository.with(shell("outer", { run }), "out");
  const { out } = await repo.method("outer execute --json");
  const summary = out.reports["@swamp/method-summary"].json;
  assert.deepEqual([out.dataArtifacts[0].attributes.stdout, out.modelName, summary.modelName], [
    "***",
    "outer",
    "outer",
  ]);
  assert.equal((await repo.ok("model output get outer")).artifacts.dataArtifacts[0].tags.modelName, "outer");
  const { err } = await repo.method("outer execute --json", 1, { env: { CODE: "1" } });
  assert.ok(err.outputId && repo.exists(err.logFile));
});

const LOGIN = `import { z } from "npm:zod@4";
const secret = (more) => z.any().meta({ sensitive: true, ...more }).optional();
const kept = { lifetime: "infinite", garbageCollection: 10 };
const method = (execute, shape = {}) => ({ description: "A method", arguments: z.object(shape), execute });
export const model = {
  type: "@test/login",
  version: "2026.03.01.1",
  globalArguments: z.object({ key: secret(), url: z.string().optional() }),
  resources: {
    account: { ...kept, schema: z.object({
      user: z.string(), db: z.object({ pass: secret() }), pin: secret({ vaultName: "other", vaultKey: "PIN" }), none: secret(),
    }) },
    whole: { ...kept, schema: z.looseObject({}), sensitiveOutput: true, vaultName: "other" },
    seen: { ...kept, schema: z.looseObject({}) },
  },
  methods: {
    create: method(async ({ name }, context) => {
      const pass = Deno.env.get("PASS");
      await context.writeResource("account", name, { user: "ada", db: { pass }, pin: [1, 2], none: null });
      await context.writeResource("whole", "whole", { a: pass, b: "ada" });
      await context.writeResource("seen", "seen", { user: "ada" });
      console.log(pass);
    }, { name: z.string().default("main") }),
    copy: method(async (_, { dataRepository, modelType, modelId, writeResource }) => {
      const stored = await dataRepository.getContent(modelType, modelId, "main");
      await writeResource("account", "main", JSON.parse(new TextDecoder().decode(stored)));
    }),
    check: method(async ({ name }, context) => {
      const { db, pin } = await context.readResource(name);
      await context.writeResource("seen", "seen", { same: db.pass === Deno.env.get("PASS"), pin: pin.length });
    }, { name: z.string().default("main") }),
    use: method(async (args, context) => {
      Deno.writeTextFileSync("got", JSON.stringify({ ...context.globalArgs, ...args }));
      await context.writeResource("seen", "seen", args);
    }, { token: secret(), note: z.any().optional() }),
  },
};`;
const PASS = { env: { PASS: SECRET } };

async function logins(...models: [string, object?][]) {
  const files = models.map(([name, parts = {}]) => definition("@test/login", name, yaml(parts)));
  const repo = await Repository.with(Object.assign({ "extensions/models/login.ts": LOGIN }, ...files));
  await repo.ok("vault create local_encryption other");
  return repo;
}

Deno.test("sensitive output goes to the vault and key that the rules choose, and comes back", async () => {
  using repo = await logins(["a"], ["b", { resources: { whole: { vaultName: "main" } } }], ["c", {
    resources: { account: { vaultName: "_own" } },
  }]);
  const created = async (name: string) => {
    const { modelId, dataArtifacts } = (await repo.method(`${name} create --json`, 0, PASS)).out;
    return JSON.parse(JSON.stringify(dataArtifacts.map((item) => item.attributes)).replaceAll(modelId, "ID"));
  };
  const reference = (vault: string, key: string) => `\${{ vault.get('${vault}', '${key}') }}`;
  const generated = (vault: string, rest: string) => reference(vault, `test-login-ID-create-${rest}`);
  assert.deepEqual(await created("a"), [
    {
      user: "ada",
      db: { pass: generated("main", "account-main-db.pass") },
      pin: reference("other", "PIN"),
      none: null,
    },
    { a: generated("other", "whole-whole-a"), b: generated("other", "whole-whole-b") },
    { user: "ada" },
  ]);
  await repo.method("a copy");
  assert.deepEqual(await repo.attributes("a check", PASS), { same: true, pin: "[1,2]".length });
  await repo.method(["a create --input", "name=it's}}"], 0, PASS);
  assert.equal((await repo.attributes(["a check --input", "name=it's}}"], PASS)).same, true);

  repo.write({ ".swamp.yaml": "repoVersion: 1\ndefaultVault: other\n" });
  const [account, whole] = await created("b");
  assert.deepEqual([account.db.pass, whole.a], [
    generated("other", "account-main-db.pass"),
    generated("main", "whole-whole-a"),
  ]);
  assert.match((await repo.method("c create --json", 1, PASS)).err.error, /_own.*reserved/);
});

Deno.test("a stored sensitive field reaches another model as the secret, and no file", async () => {
  const pass = 'data.latest("a", "main").attributes.db.pass';
  const note = [`\${{ ${pass} }}`, `Bearer \${{ ${pass} }}`, `\${{ "x" + ${pass} }}`, `\${{ size(${pass}) }}`];
  using repo = await logins(["a"], ["b", { methods: { use: { arguments: { note } } } }]);
  repo.write(shell("sh", { run: `printf %s '${note.join()}' > got` }));
  await repo.method("a create", 0, PASS);
  const expected = [SECRET, `Bearer ${SECRET}`, `x${SECRET}`, SECRET.length];
  for (const command of ["b use", "b use --last-evaluated"]) {
    await repo.method(command);
    assert.deepEqual(JSON.parse(repo.read("got")).note, expected);
  }
  await repo.method("sh execute");
  assert.equal(repo.read("got"), expected.join());
});

Deno.test("what is given for a sensitive argument reaches the method, and no file", async () => {
  const long = `${MARK}|${"x".repeat(300)}`;
  using repo = await logins(["plain"], ["m", {
    inputs: { t: { type: "string" }, k: { type: "string" }, n: { type: "integer" } },
    globalArguments: { key: "${{ inputs.k }}", url: "https://${{ inputs.k }}@${{ self.name }}" },
    methods: { use: { arguments: { token: "Bearer ${{ inputs.t }}", note: "${{ inputs.t }}" } } },
  }]);
  const got = () => JSON.parse(repo.read("got"));
  for (const flags of ["--json", "--json --last-evaluated"]) {
    const { out } = await repo.method([`m use ${flags} --input`, `t=${long}`, "--input", `k=${MARK}-key`]);
    assert.deepEqual(out.methodArguments, { token: "***", note: "***" });
    assert.deepEqual(got(), { key: `${MARK}-key`, url: `https://${MARK}-key@m`, token: `Bearer ${long}`, note: long });
  }
  await repo.method(["m use --input", `t=${long}`, "--input", `n=${long}`], 1);
  await repo.method(["@test/login use plain --input", `key=${MARK}-direct`, "--input", `token=${long}`]);
  assert.deepEqual(got(), { key: `${MARK}-direct`, token: long });
  const { err } = await repo.method(["@test/login use new --json --input", `key=${MARK}`], 1);
  assert.match(err.error, /sensitive key/);
});

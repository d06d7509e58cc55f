// Each kind of file that people write, as their editors save it and with the slips that they make.
import assert from "node:assert/strict";
import { thaw } from "./support/frozen.ts";

const crlf = (text) => text.replaceAll("\n", "\r\n");
const SAVED = {
  "Notepad's UTF-8": (text) => `\ufeff${crlf(text).trimEnd()}`,
  "PowerShell's UTF-16": (text) => Buffer.from(`\ufeff${crlf(text)}`, "utf16le"),
  "lone CRs": (text) => text.replaceAll("\n", "\r"),
};
const MORE = {
  "inputs.yaml": "run: |\n  echo déjà\n  echo vu\n",
  "plan.yaml": "type: command/shell\nsteps:\n  - method: execute\n    case: déjà\n",
  "manifest.yaml":
    'manifestVersion: 1\nname: "@test/x"\nversion: "2026.01.02.1"\nmodels:\n  - counter.ts\nskills: [notes.md]\n',
  "notes.md": "--- \nname: triage\ndescription: déjà\n---\nDo it well.\n",
};
const [DEFINITION, WORKFLOW] = ["models/command/shell/shell.yaml", "workflows/workflow-release.yaml"];

for (const [how, save] of Object.entries(SAVED)) {
  Deno.test(`every kind of file is read, and stays readable when edited: ${how}`, async () => {
    const isWritten = (name) => !name.startsWith(".swamp/") || name === ".swamp/serve.yaml";
    using box = thaw((name, text) =>
      !isWritten(name) ? text : save(name.endsWith(".yaml") ? `# Règles\n${text}` : text)
    );
    for (const [name, text] of Object.entries(MORE)) box.write({ [name]: save(text) });

    await box.ok("extension trust add zed");
    assert.match(JSON.stringify(await box.ok("extension trust list")), /"zed"/);
    await box.ok("workflow trigger set other --schedule @daily");
    assert.equal((await box.ok("workflow trigger get release")).effective.schedule, "0 3 * * *");
    for (const [command, file] of [["model edit shell", DEFINITION], ["workflow edit release", WORKFLOW]]) {
      await box.ok(command, { stdin: Deno.readFileSync(box.path(file)) });
    }
    for (const file of [".swamp.yaml", ".swamp/serve.yaml", DEFINITION, WORKFLOW]) {
      const bytes = Deno.readFileSync(box.path(file));
      assert.match(new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes), /^# Règles[\r\n]/, file);
    }

    for (const flag of ["--input-file inputs.yaml", "--stdin"]) {
      const ran = await box.ok(`model method run shell execute ${flag}`, { stdin: save(MORE["inputs.yaml"]) });
      assert.equal(ran.dataArtifacts[0].attributes.stdout, "déjà\nvu");
    }
    assert.equal((await box.ok("workflow run release --input tag=v3")).status, "suspended");
    assert.equal((await box.ok("vault read-secret main TOKEN --yes")).value, "test-only-secret");
    assert.equal((await box.ok("model smoke shell --plan-file plan.yaml --plan")).steps[0].case, "déjà");
    assert.equal((await box.ok("extension list")).extensions[0].version, "2026.01.02.9");
    await box.ok("extension fmt manifest.yaml");
    const pushed = await box.run("extension push manifest.yaml --dry-run --yes --json");
    assert.equal(pushed.code, 0, pushed.stderr);
    assert.match(pushed.stdout, /"name": "triage"/);
    await box.ok("model method run counter add");
    assert.equal((await box.ok("data get counter note")).content, "Counted to 4, déjà\n");
  });
}

Deno.test("a merge conflict is named with its line in every kind of file, which no command then changes", async () => {
  using box = thaw();
  box.write(MORE);
  const readers = {
    ".swamp.yaml": "extension trust add zed",
    ".swamp/serve.yaml": "workflow trigger set other --schedule @daily",
    [DEFINITION]: "model get shell",
    [WORKFLOW]: "workflow run release",
    [box.files("vaults")[0]]: "vault put main KEY value",
    "extensions/models/upstream_extensions.json": "extension list",
    "inputs.yaml": "model method run shell execute --input-file inputs.yaml",
    "plan.yaml": "model smoke shell --plan-file plan.yaml",
    "manifest.yaml": "extension push manifest.yaml --dry-run",
  };
  for (const [file, command] of Object.entries(readers)) {
    const sound = box.read(file);
    const broken = crlf(sound.replace(/\n(.*\n)/, "\n<<<<<<< HEAD\n$1=======\n$1>>>>>>> theirs\n"));
    box.write({ [file]: broken });
    const { error } = await box.fails(command);
    assert.ok(error.includes(`${file}:2:1: a merge conflict is not resolved`), error);
    assert.equal(box.read(file), broken);
    box.write({ [file]: sound });
  }
});

Deno.test("a file whose name was changed on saving is named as the reason", async () => {
  using box = thaw();
  for (const [file, command] of [[DEFINITION, "model get shell"], [WORKFLOW, "workflow get release"]]) {
    let from = file;
    for (const to of [`${file}.txt`, file.replace("yaml", "YAML")]) {
      Deno.renameSync(box.path(from), box.path(from = to));
      const { error } = await box.fails(command);
      assert.ok(error.includes(`${to}: only files`), error);
    }
  }
});

import assert from "node:assert/strict";
import { Area } from "../../domain/datastores/area.ts";
import { Disk, refusal } from "../../../integration/support/unit.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { newDefinition } from "../../domain/models/definition.ts";
import { DiskDefinitionStore } from "./disk_definition_store.ts";

const define = (name: string) => newDefinition({ type: "command/shell", version: "2026.02.09.1" }, name, {});
const text = (name: string, more = {}) => toYaml({ ...define(name), ...more });

class Repository extends Disk {
  readonly store = new DiskDefinitionStore(
    {
      repository: this.repo,
      models: this.path("models"),
      autoCreated: new Area(this.path(".swamp/auto-definitions")),
      evaluated: new Area(this.path(".swamp/definitions-evaluated")),
    },
    this.writer,
    this.observer,
  );

  found(name: string) {
    const stored = this.store.find(name);
    assert.ok(stored, name);
    return stored;
  }

  names() {
    return this.store.scan().found.map(({ definition }) => definition.name);
  }
}

Deno.test("a model is found by name, then by id, in any file at any depth, and in models/ first", () => {
  const web = define("web");
  using repo = new Repository({
    "models/a/b/c/anything.yaml": toYaml(web),
    "models/web.yaml": text("My Server"),
    "models/acme/queue/x.yaml": text("untyped", { type: undefined }),
    ".swamp/auto-definitions/command/shell/web.yaml": text("web"),
    ".swamp/auto-definitions/command/shell/auto.yaml": text("auto"),
  });
  assert.deepEqual([repo.found("web").definition, repo.found(web.id).definition], [web, web]);
  assert.deepEqual([repo.found("My Server").autoCreated, repo.found("auto").autoCreated], [false, true]);
  assert.equal(repo.found("untyped").definition.type, "acme/queue");
  assert.equal(repo.store.find("we"), undefined);
  repo.write({ "models/z.yaml": text(web.id) });
  assert.equal(repo.found(web.id).definition.name, web.id);
});

Deno.test("what is no definition is skipped with one warning each, and hinders no other", () => {
  using repo = new Repository({
    "models/good.yaml": text("good"),
    "models/broken.yaml": "name: good\nid: [",
    "models/latin.yaml": Uint8Array.of(0x61, 0xe9),
    "models/short.yml": text("short"),
    "models/README.md": "",
    "../home/out.yaml": text("out"),
  });
  repo.link("models/dangling.yaml", "nowhere");
  repo.link("models/out.yaml", `${repo.home}/out.yaml`);
  repo.link("models/shared", repo.home);
  assert.deepEqual([repo.names(), repo.names(), repo.store.find("out")], [["good"], ["good"], undefined]);
  assert.equal(repo.found("good").path, repo.path("models/good.yaml"));
  assert.deepEqual(
    repo.warnings.map((warning) => /models\/([\w.]+)/.exec(warning)?.[1]).sort(),
    ["broken.yaml", "dangling.yaml", "latin.yaml", "out.yaml", "shared", "short.yml"],
  );
});

Deno.test("links inside the repository are followed, and no model is listed twice", () => {
  using repo = new Repository({ "models/real/a.yaml": text("a"), "team/b.yaml": text("b") });
  const links = { "alias": "real", "again.yaml": "real/a.yaml", "real/loop": "..", "team": "../team", "z": "../team" };
  for (const [name, target] of Object.entries(links)) repo.link(`models/${name}`, target);
  assert.deepEqual([repo.names(), repo.warnings], [["a", "b"], []]);
  assert.equal(repo.found("a").path, repo.path("models/real/a.yaml"));
});

Deno.test("a new definition never overwrites a file", () => {
  using repo = new Repository();
  const [plain, scoped] = [define("web"), define("@team/web")];
  repo.store.create(plain, false);
  repo.store.create(scoped, true);
  assert.throws(() => repo.store.create(define("web"), false), refusal("already_exists", "web"));
  assert.deepEqual(repo.files("models"), ["models/command/shell/web.yaml"]);
  assert.deepEqual(repo.files(".swamp"), [`.swamp/auto-definitions/command/shell/${scoped.id}.yaml`]);
  assert.deepEqual(repo.found("web").definition, plain);
});

Deno.test("an update keeps the rest of the file, and an invalid one changes nothing", async () => {
  const before = `# mine\n${text("web")}other: kept\n`;
  using repo = new Repository({ "models/x.yaml": before });
  await repo.store.update(repo.found("web"), { typeVersion: "2026.03.01.1" });
  await assert.rejects(repo.store.update(repo.found("web"), { version: 0 }), refusal("invalid_file", "version"));
  assert.equal(repo.read("models/x.yaml"), before.replace("2026.02.09.1", "2026.03.01.1"));
});

Deno.test("a replaced definition moves to where its name belongs, unless a file is there", () => {
  using repo = new Repository({ "models/x.yaml": text("web"), "models/command/shell/db.yaml": text("other") });
  repo.write({ "team/linked.yaml": text("linked") });
  repo.link("models/linked.yaml", "../team/linked.yaml");
  const rename = (from: string, name: string) => {
    const definition = { ...repo.found(from).definition, name };
    return repo.store.replace(repo.found(from), definition, toYaml(definition)).path;
  };
  assert.throws(() => rename("web", "db"), refusal("already_exists", "db.yaml"));
  assert.equal(rename("web", "api"), repo.path("models/command/shell/api.yaml"));
  assert.equal(rename("linked", "moved"), repo.found("moved").path);
  assert.deepEqual(repo.names().sort(), ["api", "moved", "other"]);
});

Deno.test("an evaluated copy keeps its inert marks, is its own model's, and goes with it", () => {
  using repo = new Repository();
  const stored = repo.store.create(define("web"), false);
  const evaluated = {
    value: { ...stored.definition, tags: { a: "${{ x }}".padEnd(9_000_000) } },
    inert: { "tags.a": [0] },
  };
  assert.equal(repo.store.saveEvaluated(evaluated), repo.path(".swamp/definitions-evaluated/command/shell/web.yaml"));
  assert.deepEqual(repo.store.loadEvaluated(stored.definition), evaluated);
  assert.equal(repo.store.loadEvaluated(define("web")), undefined);
  repo.write({
    [`.swamp/definitions-evaluated/command/shell/${stored.definition.id}.yaml`]: toYaml(stored.definition),
  });
  repo.store.remove(stored);
  assert.deepEqual(repo.files(), [".swamp.yaml"]);
});

Deno.test("a definition that was read before is read anew after any edit, and no caller's change reaches it", async () => {
  const first = text("web", { tags: { n: "a" } });
  using repo = new Repository({ "models/web.yaml": first });
  // From then on its stamp is trusted.
  await new Promise((resolve) => setTimeout(resolve, 80));
  repo.found("web").definition.tags.n = "changed";
  assert.equal(repo.found("web").definition.tags.n, "a");
  for (const letter of ["b", "c"]) {
    Deno.writeTextFileSync(repo.path("models/web.yaml"), first.replace(/: a$/m, `: ${letter}`));
    assert.equal(repo.found("web").definition.tags.n, letter);
  }
});

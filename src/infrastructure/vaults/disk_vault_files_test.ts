import assert from "node:assert/strict";
import { vaultFile } from "../../../integration/support/fixtures.ts";
import { Disk, refusal } from "../../../integration/support/unit.ts";
import { requireVault } from "../../domain/vaults/find_vault.ts";
import { DiskVaultFiles } from "./disk_vault_files.ts";

const filesOf = (disk: Disk) => new DiskVaultFiles(disk.repo, disk.writer, disk.observer);
const MAIN = "vaults/local_encryption/id-main.yaml";

Deno.test("a vault is known by its content, at any depth, once however many links lead to it", () => {
  using disk = new Disk({ ...vaultFile("main"), "vaults/x/y/z.yaml": "id: b\nname: bare\ntype: aws\nconfig:\n" });
  disk.link("vaults/a/vault.yaml", disk.path(MAIN));
  disk.link("vaults/old/vault.yaml", "../../.swamp/vault/gone.yaml");
  const files = filesOf(disk);
  assert.deepEqual(files.scan().found.map(({ path }) => path), [disk.path("vaults/x/y/z.yaml"), disk.path(MAIN)]);
  assert.deepEqual(requireVault(files, "bare").definition, {
    id: "b",
    name: "bare",
    type: "@swamp/aws-sm",
    config: {},
  });
  assert.equal(disk.warnings.length, 1);
  assert.match(disk.warnings[0], /z\.yaml: the type aws is now @swamp\/aws-sm/);
});

Deno.test("a broken file is warned about, and fails only its own vault", () => {
  using disk = new Disk({
    ...vaultFile("main"),
    "vaults/a.yaml": "name: torn\nconfig: [\n",
    "vaults/b.yaml": "id: b\nname: ../up\ntype: local_encryption\n",
    "vaults/c.yaml": "",
    "vaults/d.yaml": new Uint8Array([...new TextEncoder().encode("name: legacy\n# jos"), 0xe9]),
  });
  const files = filesOf(disk);
  assert.equal(requireVault(files, "main").definition.id, "id-main");
  assert.throws(() => requireVault(files, "torn"), refusal("invalid_file", '"torn"', "vaults/a.yaml:3"));
  assert.throws(() => requireVault(files, "mian"), refusal("not_found", "mian", "Available: main", "vaults/c.yaml"));
  assert.throws(() => requireVault(files, "legacy"), refusal("invalid_file", "vaults/d.yaml:2", "UTF-8"));
  assert.equal(disk.warnings.length, 4);
});

Deno.test("a name comes before an id, a type must fit, and twins are refused", () => {
  using disk = new Disk({ ...vaultFile("main"), ...vaultFile("id-main"), ...vaultFile("main", { type: "@a/b" }) });
  const files = filesOf(disk);
  assert.equal(requireVault(files, "id-main", { orId: true }).definition.name, "id-main");
  assert.equal(requireVault(files, "id-id-main", { orId: true }).definition.name, "id-main");
  assert.throws(() => requireVault(files, "id-id-main"), refusal("not_found"));
  assert.throws(
    () => requireVault(files, "id-main", { type: "@a/b" }),
    refusal("not_found", "@a/b", "local_encryption"),
  );
  assert.throws(() => requireVault(files, "main"), refusal("invalid_file", MAIN, "vaults/@a/b/id-main.yaml"));
  assert.equal(requireVault(files, "main", { type: "@a/b" }).definition.type, "@a/b");
});

Deno.test("a moved file keeps its comments and its other keys, and none is written outside vaults/", async () => {
  using disk = new Disk({
    ...vaultFile("main", { rest: "auditReads: true # asked for by legal\n" }),
    "models/.keep": "",
  });
  disk.link("vaults/@out", "../models");
  const files = filesOf(disk);
  const stored = requireVault(files, "main");
  const outside = refusal("unsafe_path", disk.path("models"), `outside ${disk.path("vaults")}`);
  assert.throws(() => files.prepareMove(stored, { type: "@out/b", config: {} }), outside);
  await assert.rejects(files.create({ ...stored.definition, type: "@out/b" }), outside);
  await files.prepareMove(stored, { type: "@a/b", config: { c: 1 } })();
  assert.deepEqual(requireVault(files, "main").definition, { ...stored.definition, type: "@a/b", config: { c: 1 } });
  assert.match(disk.read("vaults/@a/b/id-main.yaml"), /auditReads: true # asked/);
});

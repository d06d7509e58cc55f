import assert from "node:assert/strict";
import { refusal } from "../../../integration/support/unit.ts";
import { createVaultTestContext } from "../../testing/vault_context.ts";
import type { ShellCommand } from "../processes/processes.ts";
import { createVaultAnnotation } from "./annotation.ts";
import type { AuditEntry } from "./audit_trail.ts";
import { Redactor } from "./redactor.ts";
import { createRefreshHook, type RefreshHook } from "./refresh_hook.ts";
import { Vault } from "./vault.ts";

/** A vault that holds K, whose hooks print their own command and fail if that is `fail`. */
function setUp(overrides: object = {}, auditReads?: true) {
  const { vault: memory } = createVaultTestContext({ secrets: { K: "old-value" }, withAnnotations: true });
  const hooks = new Map<string, RefreshHook>();
  const seen = { warnings: [] as string[], entries: [] as AuditEntry[], runs: 0, redactor: new Redactor(), hooks };
  const provider = {
    ...memory,
    getRefreshHook: (key: string) => Promise.resolve(hooks.get(key) ?? null),
    putRefreshHook: (key: string, hook: RefreshHook) => Promise.resolve(hooks.set(key, hook)),
    deleteRefreshHook: (key: string) => Promise.resolve(hooks.delete(key)),
    ...overrides,
  };
  const shell = ({ script, onLine }: ShellCommand) => {
    seen.runs++;
    onLine("stderr", "noise");
    for (const line of script.split("\n")) onLine("stdout", line);
    return Promise.resolve({ exitCode: script === "fail" ? 3 : 0 });
  };
  const vault = new Vault({ id: "1", name: "box", type: "@a/b", config: {}, auditReads }, provider, {
    redactor: seen.redactor,
    observer: {
      level: "info",
      log: ({ level, text }) => level === "warning" && seen.warnings.push(text),
      progress() {},
    },
    processes: { shell },
    trail: { append: (entry) => seen.entries.push(entry), between: () => [] },
    env: () => ({}),
  });
  return { vault, memory, seen };
}

const hookOf = (command: string) => createRefreshHook({ command, ttlMs: 3_600_000, lastRefreshedAt: null });
const rejecting = (message: string) => () => Promise.reject(new Error(message));

Deno.test("reads that overlap share one run of a hook, whose write is not in the trail", async () => {
  const { vault, memory, seen } = setUp({}, true);
  await vault.setHook("K", hookOf(" new\nvalue \n"));
  assert.equal(await vault.peek("K"), "old-value");
  const values = [...await Promise.all([vault.get("K", "a"), vault.get("K", "b")]), await vault.get("K", "c")];
  assert.deepEqual([...values, await memory.get("K")], Array(4).fill(" new\nvalue"));
  assert.equal(seen.runs, 1);
  assert.deepEqual(seen.entries.map((e) => `${e.action} ${e.callerContext}`), [
    "get unknown",
    "get a",
    "get b",
    "get c",
  ]);
  assert.equal(seen.redactor.text("old-value, new\nvalue"), "***,***");
});

Deno.test("a hook that fails, prints nothing or cannot be read leaves the old value, with a warning", async () => {
  for (const [command, warning] of [["fail", /exit code 3/], [" \n", /printed nothing/]] as const) {
    const { vault, seen } = setUp();
    await vault.setHook("K", hookOf(command));
    assert.equal(await vault.get("K"), "old-value");
    assert.match(seen.warnings.join(), warning);
    assert.equal(seen.hooks.get("K")?.lastRefreshedAt, null);
  }
  const { vault, seen } = setUp({ getRefreshHook: rejecting("denied") });
  assert.equal(await vault.get("K"), "old-value");
  assert.match(seen.warnings.join(), /refresh hook of "K".*denied/);
});

Deno.test("changes are recorded; looks, failures and unaudited reads are not", async () => {
  const { vault, seen } = setUp();
  assert.deepEqual([await vault.has("K"), await vault.has("L"), await vault.get("K")], [true, false, "old-value"]);
  await vault.put("L", "value");
  await vault.annotate("L", createVaultAnnotation({ notes: "n" }));
  await vault.setHook("L", hookOf("true"));
  await vault.delete("L");
  // This provider deletes a missing key without a word.
  await assert.rejects(vault.delete("L"), refusal("not_found", '"L"', '"box"'));
  assert.deepEqual(seen.entries.map(({ action }) => action), ["put", "annotate", "delete"]);
  assert.equal(seen.hooks.size, 0);
});

Deno.test("a provider's failure names the vault and the key, and only some mean that it is missing", async () => {
  for (const message of ["Not Found", "can't find it", "ResourceNotFoundException"]) {
    await assert.rejects(setUp({ delete: rejecting(message) }).vault.delete("K"), refusal("not_found", '"K"', '"box"'));
  }
  const { vault, seen } = setUp({ get: rejecting("denied"), delete: rejecting("denied"), put: rejecting("not found") });
  await assert.rejects(vault.delete("L"), refusal("io_error", '"L"', '"box"', "denied"));
  await assert.rejects(vault.put("K", "given-value"), refusal("io_error", "not found"));
  assert.equal(seen.redactor.text("given-value"), "***");
  assert.equal(await vault.has("K"), true);
  await assert.rejects(setUp({ get: () => 7 }).vault.get("K"), refusal("io_error", "string"));
  await assert.rejects(setUp().vault.put("K", 7 as never), refusal("io_error", "string"));
  await assert.rejects(setUp({ delete: undefined }).vault.delete("K"), refusal("unsupported", "@a/b"));
});

Deno.test("optional members count only as a whole set, and of an annotation only the fields", async () => {
  const { vault } = setUp({ listAnnotations: undefined, putRefreshHook: undefined });
  assert.deepEqual([vault.hasAnnotations, vault.hasHooks, await vault.annotation("K")], [false, false, null]);
  const plain = setUp({ getAnnotation: () => ({ notes: "n", labels: {}, updatedAt: new Date(0) }) }).vault;
  assert.deepEqual((await plain.annotation("K"))?.toData(), { updatedAt: "1970-01-01T00:00:00.000Z", notes: "n" });
});

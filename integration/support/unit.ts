// What the unit tests share.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { type ErrorCode, explain, SwampError } from "../../src/domain/common/errors.ts";
import type { Observer } from "../../src/domain/common/log.ts";
import type { NewVersion } from "../../src/domain/data/metadata.ts";
import { SafeWriter } from "../../src/infrastructure/files/safe_writer.ts";
import { DiskDataStore } from "../../src/infrastructure/stores/disk_data_store.ts";
import { Sandbox } from "./sandbox.ts";

/** Checks a property with a fixed seed, so that a run is repeatable. `TEST_SEED` tries other cases. */
export function holds<T>(property: fc.Property<T>, numRuns = 200): Promise<void> {
  return fc.assert(property, { seed: Number(Deno.env.get("TEST_SEED") ?? 1), numRuns });
}

/** Values that JSON carries unchanged. */
export const json: fc.Arbitrary<unknown> = fc.jsonValue({ maxDepth: 3, stringUnit: "binary" })
  .map((value) => JSON.parse(JSON.stringify(value)));

/** For `assert.throws` and `assert.rejects`: an error of the user's, with this code, that names each of the parts. */
export function refusal(code: ErrorCode, ...parts: string[]): (error: unknown) => true {
  return (error) => {
    if (!(error instanceof SwampError)) throw error;
    assert.equal(error.code, code, error.message);
    for (const part of parts) assert.ok(explain(error).includes(part), `"${part}" is not in: ${explain(error)}`);
    return true;
  };
}

/** An empty repository, with its writer, its data store, and the warnings given so far. */
export class Disk extends Sandbox {
  readonly warnings: string[] = [];
  readonly observer: Observer = { level: "info", log: ({ text }) => void this.warnings.push(text), progress() {} };
  readonly writer = new SafeWriter(this.repo);
  readonly data = new DiskDataStore(this.path(".swamp/data"), this.writer, this.observer);

  link(name: string, target: string): void {
    Deno.mkdirSync(this.path(name).replace(/\/[^/]*$/, ""), { recursive: true });
    Deno.symlinkSync(target, this.path(name));
  }
}

export const MODEL = { type: "@acme/net/vpc", id: "11111111-1111-4111-8111-111111111111" };
export const OTHER_MODEL = { type: "command/shell", id: "22222222-2222-4222-8222-222222222222" };

/** A resource of `MODEL`. */
export function entry(name: string, more: Partial<NewVersion> = {}): NewVersion {
  return {
    id: crypto.randomUUID(),
    name,
    contentType: "application/json",
    lifetime: "infinite",
    garbageCollection: 10,
    streaming: false,
    tags: { type: "resource" },
    ownerDefinition: { ownerType: "model-method", ownerRef: MODEL.id },
    ...more,
  };
}

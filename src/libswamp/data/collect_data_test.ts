import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Disk, entry, holds, MODEL } from "../../../integration/support/unit.ts";
import { SwampError } from "../../domain/common/errors.ts";
import { encodeText } from "../../domain/common/text.ts";
import { openHost } from "../../wiring/host.ts";
import { openWorkspace } from "../../wiring/folder_workspace.ts";
import { collectData } from "./collect_data.ts";
import { deleteData } from "./delete_data.ts";
import { getData } from "./get_data.ts";
import { listData } from "./list_data.ts";
import { listVersions } from "./list_versions.ts";
import { renameData } from "./rename_data.ts";
import { verifyData } from "./verify_data.ts";

const NAMES = ["a", "b", "3"];
const STEP = fc.record({
  action: fc.constantFrom(
    "write",
    "write",
    "write",
    "write expired",
    "rename",
    "rename",
    "delete",
    "delete version",
    "gc",
  ),
  name: fc.constantFrom(...NAMES),
  other: fc.constantFrom(...NAMES),
  n: fc.integer({ min: 1, max: 3 }),
});

/** The same in memory: each name's versions, oldest first. A step gives `false` if it is refused. */
class Chains {
  chains = Object.fromEntries(NAMES.map((name) => [name, []]));

  add(name, item) {
    this.chains[name].push({ ...item, version: (this.chains[name].at(-1)?.version ?? 0) + 1 });
  }

  step({ action, name, other, n }, content) {
    const [chain, last, target] = [this.chains[name], this.chains[name].at(-1), this.chains[other].at(-1)];
    if (action.startsWith("write")) this.add(name, { content, keep: n, expired: action !== "write" });
    if (action === "rename") {
      if (name === other || !last || last.link || (target && !target.link)) return false;
      this.add(other, { ...last, expired: false });
      this.add(name, { keep: last.keep, link: other });
    }
    if (action.startsWith("delete")) {
      this.chains[name] = chain.filter(({ version }) => action !== "delete" && version !== n);
      return this.chains[name].length < chain.length;
    }
    for (const [key, all] of action === "gc" ? Object.entries(this.chains) : []) {
      this.chains[key] = all.at(-1)?.expired ? [] : all.slice(-all.at(-1)?.keep);
    }
    return true;
  }

  content(name, hops = 0) {
    const last = this.chains[name].at(-1);
    return last?.link ? hops < 5 ? this.content(last.link, hops + 1) : undefined : last?.content;
  }

  get size() {
    return Object.values(this.chains).flat().length;
  }
}

const orRefused = (work) =>
  Promise.try(work).catch((error) => error instanceof SwampError ? undefined : Promise.reject(error));

Deno.test("any history of writes, renames, deletes and collections reads like the same in memory", () =>
  holds(
    fc.asyncProperty(fc.array(STEP, { minLength: 10, maxLength: 16 }), async (steps) => {
      using disk = new Disk({ "models/m.yaml": `type: "${MODEL.type}"\nid: ${MODEL.id}\nname: m\nversion: 1` });
      const workspace = openWorkspace(openHost(disk.observer), disk.repo);
      const expected = new Chains();
      for (const [index, step] of steps.entries()) {
        const { action, name, other, n } = step;
        const sizeBefore = expected.size;
        const accepted = expected.step(step, index);
        const write = () =>
          workspace.data.write(MODEL, entry(name, { garbageCollection: n, lifetime: "1h" }), encodeText(String(index)));
        const done = await orRefused(
          {
            "write": write,
            async "write expired"() {
              const file = `${workspace.data.folder(MODEL, name, (await write()).version)}/metadata.yaml`;
              disk.write({ [file]: disk.read(file).replace(/createdAt: '\d+/, "createdAt: '2001") });
              return true;
            },
            "rename": () => renameData(workspace, { model: "m", oldName: name, newName: other }),
            "delete": () => deleteData(workspace, { model: "m", name }),
            "delete version": () => deleteData(workspace, { model: "m", name, version: n }),
            async gc() {
              const planned = await collectData(workspace, { dryRun: true });
              assert.deepEqual(await collectData(workspace), { ...planned, dryRun: false });
              assert.equal(planned.versionsDeleted, sizeBefore - expected.size);
              return true;
            },
          }[action],
        );
        assert.equal(Boolean(done), accepted);

        for (const [name, chain] of Object.entries(expected.chains)) {
          const listed = await orRefused(() => listVersions(workspace, { model: "m", name }));
          assert.deepEqual(
            listed?.versions.map(({ version }) => version).reverse() ?? [],
            chain.map(({ version }) => version),
          );
          assert.equal(
            (await orRefused(() => getData(workspace, { model: "m", name })))?.content,
            expected.content(name),
          );
        }
        const live = NAMES.filter((name) => expected.chains[name].at(-1)?.content !== undefined).sort();
        assert.deepEqual(
          (await listData(workspace, { model: "m" })).groups[0]?.items.map(({ name }) => name) ?? [],
          live,
        );
      }
      assert.deepEqual(await verifyData(workspace), {
        ok: true,
        versionsChecked: expected.size,
        problems: [],
        repaired: undefined,
      });
      assert.deepEqual(disk.warnings, []);
    }),
    20,
  ));

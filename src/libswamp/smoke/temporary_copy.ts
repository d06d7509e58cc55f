// A definition and a view of the repository in which its runs leave no trace: all that they write stays in memory.
import { SwampError } from "../../domain/common/errors.ts";
import { concatBytes } from "../../domain/common/text.ts";
import type { DataStore, Draft } from "../../domain/data/data_store.ts";
import { HeldData } from "../../domain/data/held_data.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { DefinitionStore, StoredDefinition } from "../../domain/models/definition_store.ts";
import type { TypeDescription } from "../../domain/models/model_type.ts";
import type { VaultService } from "../../domain/vaults/vault_service.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

export interface TemporaryCopy {
  /** With the model's own id it sees the model's data. With a new one it starts with none. */
  definition: Definition;
  data: DataStore;
  vaults: VaultService;
}

export function temporaryCopy(workspace: Workspace, type: TypeDescription, definition: Definition): TemporaryCopy {
  return { definition, data: layerOver(workspace, workspace.data), vaults: heldVaults(workspace, type) };
}

/** The workspace for one run of the copy. */
export function viewOf(workspace: Workspace, { definition, data, vaults }: TemporaryCopy): Workspace {
  const outputs = facade(workspace.outputs, {
    begin: (type, output) => ({ stored: { type, output, path: "" }, log: { path: "", append() {}, close() {} } }),
    save() {},
  });
  const locks = facade(workspace.locks, { withModel: (_model, work) => work(), withNames: (work) => work() });
  return {
    ...workspace,
    definitions: heldDefinitions(workspace.definitions, definition),
    data,
    vaults,
    outputs,
    locks,
    runs: facade(workspace.runs, {
      save() {
        throw new SwampError("unsupported", "A smoke test decides no gate of a workflow");
      },
    }),
  };
}

/** A port whose members can be replaced one by one, even if it is of a class with private fields. */
function facade<T extends object>(port: T, replaced: Partial<NoInfer<T>>): T {
  return new Proxy(replaced as T, {
    get(own, key) {
      const member = Reflect.get(key in own ? own : port, key);
      return typeof member === "function" && !(key in own) ? member.bind(port) : member;
    },
  });
}

/** Sees what the store below has, and passes on neither writes nor removals. */
export function layerOver({ root, writer, files }: Workspace, below: DataStore): HeldData {
  const draft = (): Promise<Draft> => {
    const path = `${root}/.swamp/smoke-${crypto.randomUUID()}.tmp`;
    let chunks: Uint8Array[] = [];
    const read = (): Uint8Array => concatBytes([files.read(path) ?? new Uint8Array(), ...chunks]);
    return Promise.resolve({
      get path() {
        writer.write(path, read(), { cache: true });
        chunks = [];
        return path;
      },
      append: (bytes) => void chunks.push(bytes.slice()),
      read,
      discard: () => writer.remove(path, { cache: true }),
      commit: () => Promise.reject(new Error("A held draft is committed by its holder")),
    });
  };
  return new HeldData(facade(below, { draft, remove: () => Promise.resolve() }), () => true);
}

/** The copy, and those that `runModel` makes. An upgrade of another model is not saved. */
function heldDefinitions(real: DefinitionStore, copy: Definition): DefinitionStore {
  const held: StoredDefinition[] = [{ definition: copy, path: "", autoCreated: false }];
  return facade(real, {
    find: (key) => held.find(({ definition: { id, name } }) => key === id || key === name) ?? real.find(key),
    create: (definition, autoCreated) => held[held.push({ definition, path: "", autoCreated }) - 1],
    update: (stored) => Promise.resolve(stored),
    saveEvaluated: () => "",
  });
}

/** A sensitive field may have a fixed key, under which the model's own secret lies. */
function heldVaults({ vaults, redactor }: Workspace, { resources }: TypeDescription): VaultService {
  const held = new Map<string, string | undefined>();
  const fixed = Object.values(resources).flatMap(({ schema }) => Object.values(schema.vaultPlaces ?? {}));
  return {
    ...vaults,
    async get(vault, key, caller) {
      const value = held.has(`${vault}/${key}`) ? held.get(`${vault}/${key}`) : await vaults.get(vault, key, caller);
      if (value === undefined) throw new SwampError("not_found", `The secret ${key} was deleted from ${vault}`);
      return value;
    },
    put(vault, key, value, _caller, masked = true) {
      if (masked) redactor.add(value);
      return Promise.resolve(void held.set(`${vault}/${key}`, value));
    },
    delete: (vault, key) => Promise.resolve(void held.set(`${vault}/${key}`, undefined)),
    async list(vault) {
      // The sandbox refuses to replace a secret that is listed, and here none is replaced.
      const real = (await vaults.list(vault)).filter((key) => !fixed.some(({ vaultKey }) => vaultKey === key));
      const put = [...held.keys()].filter((at) => at.startsWith(`${vault}/`)).map((at) => at.slice(vault.length + 1));
      return [...new Set([...real, ...put])].filter((key) => !put.includes(key) || held.get(`${vault}/${key}`));
    },
  };
}

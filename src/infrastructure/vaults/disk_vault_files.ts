import { basename, join, relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { compareText } from "../../domain/common/text.ts";
import { memoize } from "../../domain/common/values.ts";
import { decodeText, DOCUMENT_LIMIT } from "../../domain/files/decode.ts";
import { editYaml } from "../../domain/files/edit_yaml.ts";
import { parseDocument, readText } from "../../domain/files/parse.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { isInside, walkFiles } from "../../domain/files/paths.ts";
import {
  type BrokenVault,
  type StoredVault,
  successorOf,
  toVaultDefinition,
  type VaultDefinition,
  type VaultFiles,
} from "../../domain/vaults/vault_file.ts";
import { diskReader } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import { assertInside } from "../files/write_boundary.ts";

/** Vaults as YAML files, at any depth and under any name. */
export class DiskVaultFiles implements VaultFiles {
  readonly #folder: string;
  readonly #warnOnce = memoize((text: string) => warn(this.observer, text));

  constructor(private readonly root: string, private readonly writer: SafeWriter, private readonly observer: Observer) {
    this.#folder = join(root, "vaults");
  }

  scan(): { found: StoredVault[]; broken: BrokenVault[] } {
    const bounds = [this.root, this.#folder].map(diskReader.resolve);
    const enter = (folder: string): boolean => bounds.some((bound) => isInside(bound, diskReader.resolve(folder)));
    const paths = walkFiles(diskReader, this.#folder, { followLinks: true, enter }).filter((p) => p.endsWith(".yaml"));
    // A file and the links to it are one vault, which goes by the file's own path.
    const loaded = Array.from(Map.groupBy(paths, diskReader.resolve))
      .flatMap(([real, names]) => this.#load(names.includes(real) ? real : names[0]) ?? []);
    return {
      found: loaded.filter((item) => "definition" in item)
        .sort((a, b) => compareText(a.definition.name, b.definition.name)),
      broken: loaded.filter((item) => "error" in item),
    };
  }

  async create(definition: VaultDefinition): Promise<StoredVault> {
    const path = this.#pathOf(definition);
    await this.#add(path, toYaml(definition));
    return { definition, path };
  }

  prepareMove({ definition, path: from }: StoredVault, to: Pick<VaultDefinition, "type" | "config">) {
    assertInside(this.#folder, from);
    const path = this.#pathOf({ ...definition, ...to });
    if (path !== from && diskReader.kind(path)) throw occupied(path);
    return async (): Promise<void> => {
      const text = await editYaml(readText(diskReader, from) ?? toYaml(definition), { ...to }, from);
      if (path === from) this.writer.write(path, text);
      else {
        await this.#add(path, text);
        try {
          this.writer.remove(from);
        } catch (error) {
          this.writer.remove(path);
          throw error;
        }
      }
      await this.writer.flush();
    };
  }

  #pathOf({ type, id }: VaultDefinition): string {
    const path = join(this.#folder, type, `${id}.yaml`);
    assertInside(this.#folder, path);
    return path;
  }

  #add(path: string, text: string): Promise<void> {
    if (!this.writer.create(path, text)) throw occupied(path);
    return this.writer.flush();
  }

  /** `undefined` for a dangling link. */
  #load(path: string): StoredVault | BrokenVault | undefined {
    const file = relative(this.root, path);
    let bytes: Uint8Array | undefined;
    try {
      bytes = diskReader.read(path, DOCUMENT_LIMIT);
      if (!bytes) return undefined;
      const definition = toVaultDefinition(parseDocument(decodeText(bytes, file), file), file);
      const successor = successorOf(definition.type);
      if (successor) {
        this.#warnOnce(`${file}: the type ${definition.type} is now ${successor}; write that in its place`);
      }
      return { definition: { ...definition, type: successor ?? definition.type }, path };
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      this.#warnOnce(`Skipping ${error.message}`);
      const name = /^name: *["']?([\w.-]+)/m.exec(new TextDecoder().decode(bytes))?.[1];
      return { path, name, id: basename(path, ".yaml"), error };
    }
  }
}

function occupied(path: string): SwampError {
  return new SwampError("already_exists", `Cannot save the vault: ${path} already exists`, {
    hint: "Move that file away.",
  });
}

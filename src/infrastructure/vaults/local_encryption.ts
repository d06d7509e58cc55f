import { dirname, join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { shallowJson } from "../../domain/common/json_text.ts";
import { compareText } from "../../domain/common/text.ts";
import { withoutNulls } from "../../domain/common/values.ts";
import { checkValue, formatProblem, type JsonSchema } from "../../domain/schemas/json_schema.ts";
import { BOOLEAN, mapOf, record, TEXT } from "../../domain/schemas/shapes.ts";
import { type AnnotationData, createVaultAnnotation, type VaultAnnotation } from "../../domain/vaults/annotation.ts";
import type {
  VaultAnnotationProvider,
  VaultProvider,
  VaultRefreshHookProvider,
  VaultType,
} from "../../domain/vaults/provider.ts";
import { createRefreshHook, type RefreshHook, type RefreshHookData } from "../../domain/vaults/refresh_hook.ts";
import { missingSecret } from "../../domain/vaults/vault.ts";
import { isPlainName, LOCAL_ENCRYPTION } from "../../domain/vaults/vault_file.ts";
import { diskReader } from "../files/disk_reader.ts";
import { SafeWriter } from "../files/safe_writer.ts";
import { assertInside } from "../files/write_boundary.ts";
import { Cipher, parseEnvelope } from "./envelope.ts";
import { type LocalConfig, type LocalSite, VaultHome } from "./vault_home.ts";

const CONFIG = record({}, { auto_generate: BOOLEAN, ssh_key_path: TEXT, key_file: TEXT, base_dir: TEXT });

/** What is kept for a key, each sort in a folder of its own. */
interface Shelf {
  folder: string;
  holds: string;
  /** Of its JSON. */
  shape?: JsonSchema;
  /** How to get rid of one that is damaged. */
  remedy: string;
}

const SECRETS: Shelf = { folder: "", holds: "secret", remedy: "store it again with swamp vault put" };
const ANNOTATIONS: Shelf = {
  folder: ".annotations",
  holds: "annotation of",
  shape: record({}, { url: TEXT, notes: TEXT, labels: mapOf(TEXT), updatedAt: TEXT }),
  remedy: "remove it with swamp vault annotate --clear",
};
const HOOKS: Shelf = {
  folder: ".refresh",
  holds: "refresh hook of",
  shape: record({ command: TEXT, ttlMs: { type: "number" } }),
  remedy: "remove it with swamp vault put --clear-refresh",
};

export function localEncryption(site: LocalSite): VaultType {
  return {
    type: LOCAL_ENCRYPTION,
    name: "Local Encryption",
    description: "Encrypted files under .swamp/secrets",
    problemsWith: (config) => Promise.resolve(checkValue(CONFIG, withoutNulls(config)).map(formatProblem)),
    createProvider: (name, config) => new LocalVault(name, config, site),
  };
}

/** Secrets as encrypted files. It takes no lock: each file is replaced whole, and of racing keys exactly one is made. */
export class LocalVault implements VaultProvider, VaultAnnotationProvider, VaultRefreshHookProvider {
  readonly #cipher = new Cipher();
  readonly #home: VaultHome;

  constructor(private readonly name: string, config: LocalConfig, site: LocalSite) {
    this.#home = new VaultHome(name, config, site);
  }

  getName(): string {
    return this.name;
  }

  list(): Promise<string[]> {
    return Promise.try(() => this.#keys(SECRETS));
  }

  async get(key: string): Promise<string> {
    const value = await this.#read(SECRETS, key);
    if (value === undefined) throw missingSecret(this.name, key);
    return value;
  }

  async put(key: string, value: string, options?: { tags?: Record<string, string> }): Promise<void> {
    const texts: [Shelf, string][] = [[SECRETS, value]];
    if (options?.tags && Object.keys(options.tags).length) {
      const annotation = (await this.getAnnotation(key) ?? createVaultAnnotation()).merge({ labels: options.tags });
      texts.push([ANNOTATIONS, JSON.stringify(annotation.toData())]);
    }
    await this.#write(key, texts);
  }

  async delete(key: string): Promise<void> {
    const existed = diskReader.kind(this.#path(SECRETS, key));
    // The hook goes first, or after a crash it would bring the secret back.
    await this.#remove(key, [HOOKS, ANNOTATIONS, SECRETS]);
    if (!existed) throw missingSecret(this.name, key);
  }

  async getAnnotation(key: string): Promise<VaultAnnotation | null> {
    const data = await this.#readJson<AnnotationData>(ANNOTATIONS, key);
    return data && createVaultAnnotation(data);
  }

  putAnnotation(key: string, annotation: VaultAnnotation): Promise<void> {
    return this.#write(key, [[ANNOTATIONS, JSON.stringify(annotation.toData())]]);
  }

  deleteAnnotation(key: string): Promise<void> {
    return this.#remove(key, [ANNOTATIONS]);
  }

  async listAnnotations(): Promise<Map<string, VaultAnnotation>> {
    const keys = this.#keys(ANNOTATIONS);
    const all = await Promise.all(keys.map((key) => this.getAnnotation(key)));
    return new Map(all.flatMap((annotation, index) => annotation ? [[keys[index], annotation]] : []));
  }

  async getRefreshHook(key: string): Promise<RefreshHook | null> {
    const data = await this.#readJson<RefreshHookData>(HOOKS, key);
    return data && createRefreshHook(data);
  }

  putRefreshHook(key: string, hook: RefreshHook): Promise<void> {
    return this.#write(key, [[HOOKS, JSON.stringify(hook.toData())]]);
  }

  deleteRefreshHook(key: string): Promise<void> {
    return this.#remove(key, [HOOKS]);
  }

  #keys({ folder }: Shelf): string[] {
    return diskReader.list(join(this.#home.folder, folder))
      .flatMap(({ name, kind }) => kind !== "folder" && /.\.enc$/s.test(name) ? [name.slice(0, -".enc".length)] : [])
      .sort(compareText);
  }

  #path({ folder }: Shelf, key: string): string {
    if (isPlainName(key)) return `${join(this.#home.folder, folder)}/${key}.enc`;
    const rule = 'it must not be empty, nor contain "..", "/", "\\" or NUL';
    const shown = key.replaceAll("\0", "\\0");
    throw new SwampError("validation_failed", `Invalid key "${shown}" for the vault "${this.name}": ${rule}`, {
      hint: "Choose another key.",
    });
  }

  /** Every path of a change is checked before any is touched. */
  #pathsToChange(key: string, shelves: Shelf[]): string[] {
    const paths = shelves.map((shelf) => this.#path(shelf, key));
    for (const path of paths) assertInside(join(this.#home.base, ".swamp"), path);
    return paths;
  }

  async #read(shelf: Shelf, key: string): Promise<string | undefined> {
    const bytes = diskReader.read(this.#path(shelf, key));
    if (!bytes) return undefined;
    const envelope = parseEnvelope(new TextDecoder().decode(bytes));
    if (!envelope) throw this.#unreadable(shelf, key, "its file is damaged", "the file");
    const { path, material } = await this.#home.keyMaterial();
    if (!material) throw this.#unreadable(shelf, key, `the key file ${path} is missing`, "the key file");
    const text = await this.#cipher.open(material, envelope);
    if (text !== undefined) return text;
    throw this.#unreadable(
      shelf,
      key,
      `it was not written with the key ${path}, or is damaged`,
      "that key or this file",
    );
  }

  async #readJson<T>(shelf: Shelf, key: string): Promise<T | null> {
    const text = await this.#read(shelf, key);
    if (text === undefined) return null;
    const data = withoutNulls(shallowJson(text));
    if (checkValue(shelf.shape ?? {}, data).length) throw this.#unreadable(shelf, key, "it is malformed", "the file");
    return data as T;
  }

  #unreadable(shelf: Shelf, key: string, cause: string, lost: string): SwampError {
    const message = `Cannot decrypt the ${shelf.holds} "${key}" in the vault "${this.name}": ${cause}`;
    return new SwampError("invalid_file", message, {
      place: { file: this.#path(shelf, key) },
      hint: `Restore ${lost} from a backup, or ${shelf.remedy}.`,
    });
  }

  async #write(key: string, texts: [Shelf, string][]): Promise<void> {
    const paths = this.#pathsToChange(key, texts.map(([shelf]) => shelf));
    // A writer for each change, so that its flush covers this change whatever else is under way.
    const writer = new SafeWriter(this.#home.base);
    const found = await this.#home.keyMaterial();
    for (const folder of new Set([this.#home.folder, ...paths.map(dirname)])) {
      writer.makeFolder(folder, { secret: true });
    }
    const material = found.material ?? await this.#home.generateKey(found.path, this.#keys(SECRETS).length);
    const sealed = await Promise.all(texts.map(([, text]) => this.#cipher.seal(material, text)));
    paths.forEach((path, index) => writer.write(path, sealed[index], { secret: true }));
    await writer.flush();
  }

  async #remove(key: string, shelves: Shelf[]): Promise<void> {
    const writer = new SafeWriter(this.#home.base);
    for (const path of this.#pathsToChange(key, shelves)) writer.remove(path);
    await writer.flush();
  }
}

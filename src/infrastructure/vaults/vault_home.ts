import { dirname, join, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { count } from "../../domain/common/text.ts";
import { memoize } from "../../domain/common/values.ts";
import { isInside } from "../../domain/files/paths.ts";
import { LOCAL_ENCRYPTION } from "../../domain/vaults/vault_file.ts";
import { diskReader } from "../files/disk_reader.ts";
import { SafeWriter } from "../files/safe_writer.ts";
import { assertInside } from "../files/write_boundary.ts";
import type { Bytes } from "./envelope.ts";
import { readGeneratedKey, readSshKey } from "./key_material.ts";

export interface LocalSite {
  root: string;
  home: string | undefined;
  observer: Observer;
}

export interface LocalConfig {
  auto_generate?: boolean;
  ssh_key_path?: string;
  key_file?: string;
  base_dir?: string;
}

/** What a local vault's config comes to on this machine: its folder, and its key. */
export class VaultHome {
  /** The folder that holds `.swamp`. */
  readonly base: string;
  readonly folder: string;
  readonly #warnOnce = memoize((text: string) => warn(this.site.observer, text));

  constructor(private readonly name: string, private readonly config: LocalConfig, private readonly site: LocalSite) {
    const base = this.#locate(config.base_dir ?? "");
    // A committed base_dir may be a folder on somebody else's machine.
    this.base = isReachableFolder(base) ? base : site.root;
    this.folder = join(this.base, ".swamp/secrets", LOCAL_ENCRYPTION, name);
  }

  /** The file that the config leads to, and its material unless that is yet to be generated. */
  async keyMaterial(): Promise<{ path: string; material?: Bytes }> {
    const { auto_generate: generates, ssh_key_path: sshKey, key_file: keyFile } = this.config;
    if (sshKey || !generates) {
      const path = this.#locate(sshKey || "~/.ssh/id_rsa");
      try {
        return { path, material: readSshKey(path) };
      } catch (error) {
        if (!generates || !(error instanceof SwampError)) throw error;
        this.#warnOnce(`${error.message}. The vault "${this.name}" uses its generated key instead`);
      }
    }
    const path = keyFile ? this.#locate(keyFile) : join(this.folder, ".key");
    return { path, material: await readGeneratedKey(path) };
  }

  /** Gives the key of whichever process was first, once that is on disk. `stranded` secrets were sealed with another. */
  async generateKey(path: string, stranded: number): Promise<Bytes> {
    // A key_file may be anywhere: its purpose is to keep the key apart from the secrets.
    const top = [this.base, this.site.root].find((folder) => isInside(folder, path)) ?? dirname(path);
    const writer = new SafeWriter(top);
    assertInside(isInside(join(top, ".swamp"), path) ? join(top, ".swamp") : top, path);
    if (writer.create(path, crypto.randomUUID() + crypto.randomUUID(), { secret: true }) && stranded) {
      this.#warnOnce(`Made the new key ${path}, which does not open the ${count(stranded, "secret")} stored before`);
    }
    await writer.flush();
    const material = await readGeneratedKey(path);
    if (material) return material;
    throw new SwampError("io_error", `The key file ${path} is a symlink to a file that is missing`, {
      hint: "Restore that file, or remove the symlink.",
    });
  }

  #locate(path: string): string {
    const { root, home } = this.site;
    return path.startsWith("~/") && home ? join(home, path.slice(2)) : resolve(root, path);
  }
}

/** Another user's home folder may not even be looked into. */
function isReachableFolder(path: string): boolean {
  try {
    return diskReader.kind(path) === "folder";
  } catch (error) {
    if (error instanceof SwampError) return false;
    throw error;
  }
}

import { messageOf, SwampError } from "../common/errors.ts";
import { isoTime } from "../common/iso_time.ts";
import { debug, type Observer, warn } from "../common/log.ts";
import { shellWord } from "../common/text.ts";
import type { Processes } from "../processes/processes.ts";
import { createVaultAnnotation, type VaultAnnotation } from "./annotation.ts";
import type { AuditEntry, AuditTrail } from "./audit_trail.ts";
import {
  ANNOTATION_MEMBERS,
  HOOK_MEMBERS,
  lackedMembers,
  type VaultAnnotationProvider,
  type VaultProvider,
  type VaultRefreshHookProvider,
} from "./provider.ts";
import type { Redactor } from "./redactor.ts";
import { createRefreshHook, type RefreshHook, runHook } from "./refresh_hook.ts";
import { LOCAL_ENCRYPTION, type VaultDefinition } from "./vault_file.ts";

export interface VaultPorts {
  redactor: Pick<Redactor, "add">;
  observer: Observer;
  processes: Pick<Processes, "shell">;
  trail: AuditTrail;
  env(): Record<string, string>;
}

/** Lists the secrets whose hooks a process runs under. A hook may read its own old value, without running again. */
const REFRESHING = "SWAMP_REFRESHING";
/** How providers say that a key is missing. */
const MISSING = /not found|can't find|ResourceNotFoundException/i;

export function isMissing(error: unknown): boolean {
  return error instanceof SwampError && error.code === "not_found";
}

export function missingSecret(vault: string, key: string, cause?: string): SwampError {
  return new SwampError("not_found", `Secret "${key}" not found in the vault "${vault}"${cause ? `: ${cause}` : ""}`, {
    hint: `List its keys with swamp vault list-keys ${shellWord(vault)}, or store one with swamp vault put.`,
  });
}

/**
 * The one way to a provider. Every value that passes goes to the redactor, every change to the audit trail, and whatever
 * the provider throws comes out as a `SwampError` that names the vault and the key. `caller` is for the trail.
 */
export class Vault {
  readonly canDelete: boolean;
  readonly hasAnnotations: boolean;
  readonly hasHooks: boolean;
  /** Only our own provider is known to list every key, and to bear writes side by side. */
  readonly isLocal: boolean;
  readonly #provider: Required<VaultProvider> & VaultAnnotationProvider & VaultRefreshHookProvider;
  readonly #reads = new Map<string, Promise<string>>();

  constructor(readonly definition: VaultDefinition, provider: VaultProvider, private readonly ports: VaultPorts) {
    this.#provider = provider as never;
    this.canDelete = !lackedMembers(provider, ["delete"]).length;
    this.hasAnnotations = !lackedMembers(provider, ANNOTATION_MEMBERS).length;
    this.hasHooks = !lackedMembers(provider, HOOK_MEMBERS).length;
    this.isLocal = definition.type === LOCAL_ENCRYPTION;
  }

  /** The value, renewed first if its refresh hook is due. Reads that overlap share one run of the hook. */
  async get(key: string, caller?: string): Promise<string> {
    const read = this.#reads.get(key) ?? this.#current(key).finally(() => this.#reads.delete(key));
    this.#reads.set(key, read);
    const value = await read;
    this.#record("get", key, caller);
    return value;
  }

  /** The value as it is stored; no hook runs. */
  async peek(key: string, caller?: string): Promise<string> {
    const value = await this.#read(key);
    this.#record("get", key, caller);
    return value;
  }

  async has(key: string): Promise<boolean> {
    try {
      if (!this.isLocal) return typeof await this.#read(key) === "string";
    } catch (error) {
      if (isMissing(error)) return false;
      debug(this.ports.observer, messageOf(error));
    }
    return (await this.list()).includes(key);
  }

  list(): Promise<string[]> {
    return this.#ask("list the keys", undefined, async () => {
      const keys = await this.#provider.list();
      if (Array.isArray(keys) && keys.every((key) => typeof key === "string")) return keys;
      throw new Error("list() gave something other than an array of strings");
    });
  }

  async put(key: string, value: string, caller?: string, tags?: Record<string, string>, masked = true): Promise<void> {
    await this.#write(key, value, tags, masked).catch((error) => {
      this.ports.redactor.add(value);
      throw error;
    });
    this.#reads.delete(key);
    this.#record("put", key, caller);
  }

  /** Removes the annotation and the refresh hook too. */
  async delete(key: string, caller?: string): Promise<void> {
    this.require("canDelete", "deleting secrets");
    // Some providers delete a missing key without a word. Where the look fails, the deletion has to tell.
    const existed = await this.has(key).catch((error) => debug(this.ports.observer, messageOf(error)));
    await this.#ask("delete", key, () => this.#provider.delete(key));
    if (existed === false) throw missingSecret(this.definition.name, key);
    this.#record("delete", key, caller);
    const tolerate = (error: unknown): unknown => isMissing(error) || warn(this.ports.observer, messageOf(error));
    if (this.hasAnnotations) await this.#setAnnotation(key, null).catch(tolerate);
    if (this.hasHooks) await this.setHook(key, null).catch(tolerate);
  }

  async annotation(key: string): Promise<VaultAnnotation | null> {
    if (!this.hasAnnotations) return null;
    const fields = await this.#ask("read the annotation of", key, () => this.#provider.getAnnotation(key));
    return fields ? createVaultAnnotation(fields) : null;
  }

  /** `null` removes it. */
  async annotate(key: string, annotation: VaultAnnotation | null, caller?: string): Promise<void> {
    await this.#setAnnotation(key, annotation);
    this.#record("annotate", key, caller);
  }

  async hook(key: string): Promise<RefreshHook | null> {
    if (!this.hasHooks) return null;
    const fields = await this.#ask("read the refresh hook of", key, () => this.#provider.getRefreshHook(key));
    return fields ? createRefreshHook(fields) : null;
  }

  /** `null` removes it. */
  setHook(key: string, hook: RefreshHook | null): Promise<void> {
    const provider = this.#provider;
    const change = (): Promise<void> => hook ? provider.putRefreshHook(key, hook) : provider.deleteRefreshHook(key);
    return this.#ask("change the refresh hook of", key, change);
  }

  /** @throws SwampError that names the type, if its provider lacks the ability. */
  require(ability: "canDelete" | "hasAnnotations", what: string): void {
    if (this[ability]) return;
    const { name, type } = this.definition;
    throw new SwampError("unsupported", `The vault "${name}" has the type ${type}, which does not support ${what}`, {
      hint: "Use the tools of the service behind it, or change the type with swamp vault migrate.",
    });
  }

  #setAnnotation(key: string, annotation: VaultAnnotation | null): Promise<void> {
    const provider = this.#provider;
    const change = (): Promise<void> =>
      annotation ? provider.putAnnotation(key, annotation) : provider.deleteAnnotation(key);
    return this.#ask("change the annotation of", key, change);
  }

  async #current(key: string): Promise<string> {
    const [stored, hook] = await Promise.allSettled([this.#read(key), this.hook(key)]);
    const renewed = hook.status === "fulfilled" && hook.value?.isStale() && await this.#renew(key, hook.value);
    if (renewed) return renewed;
    if (stored.status === "rejected") throw stored.reason;
    if (hook.status === "rejected" && !isMissing(hook.reason)) warn(this.ports.observer, messageOf(hook.reason));
    return stored.value;
  }

  async #renew(key: string, hook: RefreshHook): Promise<string | void> {
    const { observer, processes } = this.ports;
    const subject = `The refresh hook of "${key}" in the vault "${this.definition.name}"`;
    const [above = "", own] = [this.ports.env()[REFRESHING], JSON.stringify([this.definition.id, key])];
    if (above.includes(own)) return;
    const outcome = await runHook(processes, hook, { [REFRESHING]: above + own });
    if ("failure" in outcome) return warn(observer, `${subject} failed, so the old value is used: ${outcome.failure}`);
    try {
      await this.#write(key, outcome.value);
      await this.setHook(key, hook.withRefreshedAt(new Date()));
    } catch (error) {
      // The hook may have revoked the old value, so the new one is used even so.
      warn(observer, `${subject} ran, but will run again: ${messageOf(error)}`);
    }
    return outcome.value;
  }

  #read(key: string): Promise<string> {
    return this.#ask("read", key, async () => {
      const value: unknown = await this.#provider.get(key);
      this.ports.redactor.add(value);
      if (typeof value === "string") return value;
      throw new Error(value === undefined || value === null ? "not found" : "get() gave something other than a string");
    });
  }

  #write(key: string, value: string, tags?: Record<string, string>, masked = true): Promise<void> {
    if (masked) this.ports.redactor.add(value);
    return this.#ask("store", key, () => {
      // Extensions call this too, and no compiler has checked them.
      if (typeof value !== "string") throw new Error(`a secret must be a string, not ${typeof value}`);
      return tags ? this.#provider.put(key, value, { tags }) : this.#provider.put(key, value);
    });
  }

  async #ask<T>(verb: string, key: string | undefined, call: () => Promise<T>): Promise<T> {
    try {
      return await call();
    } catch (error) {
      if (error instanceof SwampError) throw error;
      const { name, type } = this.definition;
      const cause = messageOf(error);
      if (key !== undefined && verb !== "store" && MISSING.test(cause)) throw missingSecret(name, key, cause);
      const what = key === undefined ? verb : `${verb} "${key}"`;
      throw new SwampError("io_error", `Cannot ${what} in the vault "${name}" (${type}): ${cause}`, {
        hint: `Check its settings with swamp vault get ${shellWord(name)}.`,
      });
    }
  }

  #record(action: AuditEntry["action"], secretKey: string, callerContext = "unknown"): void {
    const { name: vaultName, type: vaultType, auditReads } = this.definition;
    if (action === "get" && !auditReads) return;
    const timestamp = isoTime();
    this.ports.trail.append({ action, timestamp, vaultName, vaultType, secretKey, callerContext });
  }
}

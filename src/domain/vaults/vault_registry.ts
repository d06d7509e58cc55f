import { messageOf, SwampError } from "../common/errors.ts";
import { compareText, itemized, listed } from "../common/text.ts";
import { canonicalJson, type Fields } from "../common/values.ts";
import { formatProblem } from "../schemas/json_schema.ts";
import { type ZodLike, zodSchema } from "../schemas/zod_schema.ts";
import type { AuditTrail } from "./audit_trail.ts";
import { lackedMembers, REQUIRED_MEMBERS, type VaultType, type VaultTypeInfo } from "./provider.ts";
import { Vault, type VaultPorts } from "./vault.ts";
import type { VaultDefinition } from "./vault_file.ts";

/** An extension's `export const vault`. */
export type VaultCode = Omit<VaultType, "problemsWith"> & { configSchema?: ZodLike };

export interface VaultExtensions {
  list(): Promise<VaultTypeInfo[]>;
  load(type: string): Promise<VaultCode | undefined>;
  /** The files that failed to load, each with its reason. */
  failures(): string[];
}

/** The vault types, and the vaults that are open. A type's code is loaded only when a vault of it is used. */
export class VaultRegistry {
  readonly #open = new Map<string, Promise<Vault>>();

  constructor(
    private readonly builtIn: VaultType,
    private readonly extensions: VaultExtensions,
    private readonly ports: VaultPorts,
  ) {}

  get trail(): AuditTrail {
    return this.ports.trail;
  }

  async types(): Promise<VaultTypeInfo[]> {
    return [this.builtIn, ...await this.extensions.list()]
      .map(({ type, name, description }) => ({ type, name, description }))
      .sort((a, b) => compareText(a.type, b.type));
  }

  /** @throws SwampError that names the types there are. */
  async type(name: string): Promise<VaultType> {
    if (name.toLowerCase() === this.builtIn.type) return this.builtIn;
    const code = await this.extensions.load(name.toLowerCase());
    if (code) return extensionType(code);
    const known = (await this.types()).map(({ type }) => type).filter((type) => type !== name);
    const failures = this.extensions.failures();
    const broken = failures.length ? `. ${itemized("Failed to load", failures.slice(0, 10))}` : "";
    throw new SwampError("not_found", `Unknown vault type: ${name}. Available: ${listed(known)}${broken}`, {
      hint: "Choose one of those, or put the extension that defines it in extensions/vaults/.",
    });
  }

  /** The vault's type. @throws SwampError if that is unknown, or refuses the vault's config. */
  async check({ name, type: spelling, config }: VaultDefinition): Promise<VaultType> {
    try {
      const type = await this.type(spelling);
      await assertConfig(type, config, `Correct it with swamp vault edit ${name}.`);
      return type;
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      throw cannotLoad(name, error.message, error.hint);
    }
  }

  /** One provider serves a definition for as long as that is unchanged. @throws SwampError if it cannot be made. */
  open(definition: VaultDefinition): Promise<Vault> {
    const key = canonicalJson(definition);
    const opening = this.#open.get(key) ?? this.#connect(definition).catch((error) => {
      this.#open.delete(key);
      throw error;
    });
    this.#open.set(key, opening);
    return opening;
  }

  async #connect(definition: VaultDefinition): Promise<Vault> {
    const { name, config } = definition;
    const type = await this.check(definition);
    try {
      const provider = type.createProvider(name, structuredClone(config));
      const lacked = lackedMembers(provider, REQUIRED_MEMBERS);
      if (lacked.length) throw new Error(`its provider lacks ${lacked.join(", ")}`);
      return new Vault(definition, provider, this.ports);
    } catch (error) {
      const hint = "Check the vault's config, and that createProvider returns the provider itself, not a promise.";
      throw cannotLoad(name, `${type.type}: ${messageOf(error)}`, hint);
    }
  }
}

/** @throws SwampError that names each field at fault. */
export async function assertConfig(type: VaultType, config: Fields, hint: string): Promise<void> {
  const problems = await type.problemsWith(config).catch((error) => [`its schema threw: ${messageOf(error)}`]);
  if (!problems.length) return;
  throw new SwampError("validation_failed", itemized(`Invalid config for ${type.type}`, problems), { hint });
}

function cannotLoad(name: string, cause: string, hint?: string): SwampError {
  return new SwampError("validation_failed", `The vault "${name}" cannot be loaded. ${cause}`, { hint });
}

function extensionType(code: VaultCode): VaultType {
  const { type, name, description, configSchema } = code;
  return {
    type,
    name,
    description,
    async problemsWith(config) {
      const parsed = configSchema && await zodSchema(configSchema).parse(structuredClone(config), false);
      return parsed?.ok === false ? parsed.problems.map(formatProblem) : [];
    },
    createProvider: (vault, config) => code.createProvider(vault, config),
  };
}

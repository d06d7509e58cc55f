import { SwampError } from "../common/errors.ts";
import { listed } from "../common/text.ts";
import { type Fields, type Loss, own } from "../common/values.ts";
import type { Tags } from "../data/metadata.ts";
import type { Retention } from "../data/retention.ts";
import type { Parsed, SchemaInfo } from "../schemas/schema.ts";
import type { CheckContext, MethodContext } from "./context.ts";

export const METHOD_KINDS = ["create", "read", "update", "delete", "list", "action"] as const;
export type MethodKind = typeof METHOD_KINDS[number];

/** The file that a piece of extension code came from. All paths are absolute. */
export interface CodeOrigin {
  path: string;
  /** The repository, the source, or the pulled extension's folder: nothing above it belongs to the file. */
  root: string;
  /** The name of the pulled extension. */
  pulled?: string;
}

export interface ResourceSpec<S = SchemaInfo> extends Retention {
  schema: S;
  description?: string;
  tags?: Tags;
  sensitiveOutput?: boolean;
  vaultName?: string;
}

export interface FileSpec extends Retention {
  contentType: string;
  description?: string;
  tags?: Tags;
  streaming?: boolean;
}

export interface MethodInfo {
  name: string;
  description: string;
  kind: MethodKind;
  /** Its author gave the kind, rather than leave it to the name. */
  statesKind?: boolean;
  rollbackOnFailure: boolean;
  arguments: SchemaInfo;
  /** Absent for built-in code. */
  origin?: CodeOrigin;
}

export interface CheckInfo {
  name: string;
  labels: string[];
  appliesTo?: string[];
  origin?: CodeOrigin;
}

/** All that can be known of a type without running its code. */
export interface TypeDescription {
  /** Normalised. */
  type: string;
  /** As its author wrote it. */
  raw: string;
  version: string;
  globalArguments?: SchemaInfo;
  methods: Record<string, MethodInfo>;
  resources: Record<string, ResourceSpec>;
  files: Record<string, FileSpec>;
  checks: CheckInfo[];
  /** The reports that run by default. */
  reports: string[];
  hasUpgrades: boolean;
}

export type SchemaName = "globals" | { method: string } | { resource: string };

/**
 * The one way to a type's code. Every call is asynchronous and, the context apart, takes and gives plain data, so that
 * an implementation may keep the code in another process. What the code throws comes back as a rejection.
 */
export interface ModelType {
  readonly description: TypeDescription;
  /** With `partial`, top-level keys may be missing. */
  validate(schema: SchemaName, value: unknown, partial: boolean): Promise<Parsed>;
  /** Where the code is in another process: what a value that `validate` gave has lost on its way here. */
  losses?(schema: SchemaName, value: unknown): Loss[];
  /** Applies the upgrade steps above the version `from` to global arguments. */
  upgrade(from: string | undefined, globals: Fields): Promise<Fields>;
  check(name: string, context: CheckContext): Promise<unknown>;
  execute(method: string, args: unknown, context: MethodContext): Promise<unknown>;
  /** The code that extensions give it, as one module that needs no other. It is built by the first call. */
  bundle?(): Promise<Uint8Array>;
}

const KINDS_BY_NAME: Record<string, MethodKind> = {
  create: "create",
  get: "read",
  read: "read",
  describe: "read",
  show: "read",
  update: "update",
  patch: "update",
  delete: "delete",
  destroy: "delete",
  remove: "delete",
  list: "list",
  search: "list",
  find: "list",
};

export function kindByName(method: string): MethodKind {
  return own(KINDS_BY_NAME, method.toLowerCase()) ?? "action";
}

export function isMutating({ kind }: MethodInfo): boolean {
  return kind !== "read" && kind !== "list";
}

/** @throws SwampError that names the methods there are. */
export function methodOf({ type, methods }: TypeDescription, name: string): MethodInfo {
  const method = own(methods, name);
  if (method) return method;
  throw new SwampError(
    "unknown_method",
    `Type ${type} has no method "${name}". Available: ${listed(Object.keys(methods))}`,
    {
      hint: `See what each takes: swamp model type describe ${type}`,
    },
  );
}

// What a vault type is, and what its factory returns.
import type { Fields } from "../common/values.ts";
import type { AnnotationFields, VaultAnnotation } from "./annotation.ts";
import type { RefreshHook, RefreshHookFields } from "./refresh_hook.ts";

export interface VaultProvider {
  /** Rejects if the key is missing. */
  get(key: string): Promise<string>;
  put(key: string, value: string, options?: { tags?: Record<string, string> }): Promise<void>;
  list(): Promise<string[]>;
  getName(): string;
  delete?(key: string): Promise<void>;
}

/** A vault has all four of these, or none. */
export interface VaultAnnotationProvider {
  getAnnotation(key: string): Promise<AnnotationFields | null>;
  putAnnotation(key: string, annotation: VaultAnnotation): Promise<void>;
  deleteAnnotation(key: string): Promise<void>;
  listAnnotations(): Promise<Map<string, AnnotationFields>>;
}

/** A vault has all three of these, or none. */
export interface VaultRefreshHookProvider {
  getRefreshHook(key: string): Promise<RefreshHookFields | null>;
  putRefreshHook(key: string, hook: RefreshHook): Promise<void>;
  deleteRefreshHook(key: string): Promise<void>;
}

export interface VaultTypeInfo {
  type: string;
  name: string;
  description: string;
}

export interface VaultType extends VaultTypeInfo {
  /** What is wrong with a config, each as `field: problem`. */
  problemsWith(config: Fields): Promise<string[]>;
  createProvider(name: string, config: Fields): VaultProvider;
}

export const REQUIRED_MEMBERS = ["get", "put", "list", "getName"] as const;
export const ANNOTATION_MEMBERS = ["getAnnotation", "putAnnotation", "deleteAnnotation", "listAnnotations"] as const;
export const HOOK_MEMBERS = ["getRefreshHook", "putRefreshHook", "deleteRefreshHook"] as const;

export function lackedMembers(provider: unknown, members: readonly string[]): string[] {
  return members.filter((member) => typeof (provider as Fields | undefined)?.[member] !== "function");
}

import type { VaultAnnotation } from "../domain/vaults/annotation.ts";
import type { VaultAnnotationProvider, VaultProvider } from "../domain/vaults/provider.ts";

export interface VaultTestOptions {
  /** By default `test-vault`. */
  name?: string;
  secrets?: Record<string, string>;
  /** With `false`, `get` gives `""` for a missing key. */
  throwOnMissing?: boolean;
  withAnnotations?: boolean;
}

export interface VaultOperation {
  method: keyof VaultProvider | keyof VaultAnnotationProvider;
  key?: string;
  /** For `put`. */
  value?: string;
  timestamp: number;
}

export interface VaultTestContext<Vault = Required<VaultProvider>> {
  vault: Vault;
  getStoredSecrets(): Record<string, string>;
  getOperations(): VaultOperation[];
  getOperationsByMethod(method: VaultOperation["method"]): VaultOperation[];
}

/** A vault in memory that records each call. */
export function createVaultTestContext(
  options: VaultTestOptions & { withAnnotations: true },
): VaultTestContext<Required<VaultProvider> & VaultAnnotationProvider>;
export function createVaultTestContext(options?: VaultTestOptions): VaultTestContext;
export function createVaultTestContext(options: VaultTestOptions = {}): VaultTestContext {
  const { name = "test-vault", throwOnMissing = true } = options;
  const secrets = new Map(Object.entries(options.secrets ?? {}));
  const annotations = new Map<string, VaultAnnotation>();
  const operations: VaultOperation[] = [];
  const recorded = <T>(operation: Omit<VaultOperation, "timestamp">, work: () => T): Promise<Awaited<T>> => {
    operations.push({ ...operation, timestamp: Date.now() });
    return Promise.try(work);
  };
  const vault: Required<VaultProvider> = {
    get: (key) =>
      recorded({ method: "get", key }, () => {
        if (throwOnMissing && !secrets.has(key)) throw new Error(`Secret "${key}" not found in the vault "${name}"`);
        return secrets.get(key) ?? "";
      }),
    put: (key, value) => recorded({ method: "put", key, value }, () => void secrets.set(key, value)),
    list: () => recorded({ method: "list" }, () => [...secrets.keys()].sort()),
    delete: (key) =>
      recorded({ method: "delete", key }, () => [secrets, annotations].forEach((map) => map.delete(key))),
    getName() {
      operations.push({ method: "getName", timestamp: Date.now() });
      return name;
    },
  };
  const annotating: VaultAnnotationProvider = {
    getAnnotation: (key) => recorded({ method: "getAnnotation", key }, () => annotations.get(key) ?? null),
    putAnnotation: (key, given) => recorded({ method: "putAnnotation", key }, () => void annotations.set(key, given)),
    deleteAnnotation: (key) => recorded({ method: "deleteAnnotation", key }, () => void annotations.delete(key)),
    listAnnotations: () => recorded({ method: "listAnnotations" }, () => new Map(annotations)),
  };
  return {
    vault: options.withAnnotations ? { ...vault, ...annotating } : vault,
    getStoredSecrets: () => Object.fromEntries(secrets),
    getOperations: () => [...operations],
    getOperationsByMethod: (wanted) => operations.filter(({ method }) => method === wanted),
  };
}

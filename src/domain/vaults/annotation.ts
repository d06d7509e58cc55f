import { defined, filterEntries } from "../common/values.ts";

export interface AnnotationFields {
  url?: string;
  notes?: string;
  labels: Record<string, string>;
  updatedAt: Date;
}

/** An annotation as it is stored and shown. */
export interface AnnotationData {
  updatedAt: string;
  url?: string;
  notes?: string;
  labels?: Record<string, string>;
}

/** What a provider is given. Of one that it gives back, only the fields count. */
export interface VaultAnnotation extends AnnotationFields {
  toData(): AnnotationData;
  merge(changes: Partial<Omit<AnnotationFields, "updatedAt">>): VaultAnnotation;
  removeLabels(keys: string[]): VaultAnnotation;
  isEmpty(): boolean;
}

/** An annotation as `putAnnotation` gets one. It never changes: `merge` and `removeLabels` give new ones. */
export function createVaultAnnotation(fields: Partial<AnnotationFields | AnnotationData> = {}): VaultAnnotation {
  const [url, notes] = [fields.url ?? undefined, fields.notes ?? undefined];
  const labels = { ...fields.labels };
  const updatedAt = new Date(fields.updatedAt ?? Date.now());
  const hasLabels = Object.keys(labels).length > 0;
  return {
    url,
    notes,
    labels,
    updatedAt,
    toData: () => defined({ updatedAt: updatedAt.toJSON(), url, notes, labels: hasLabels ? labels : undefined }),
    merge: (changes) =>
      createVaultAnnotation({ url, notes, ...defined(changes), labels: { ...labels, ...changes.labels } }),
    removeLabels: (keys) =>
      createVaultAnnotation({ url, notes, labels: filterEntries(labels, (key) => !keys.includes(key)) }),
    isEmpty: () => url === undefined && notes === undefined && !hasLabels,
  };
}

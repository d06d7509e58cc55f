import { FILLED_TEXT, listOf, TEXT } from "../domain/schemas/shapes.ts";
import { type AnnotationFields, createVaultAnnotation } from "../domain/vaults/annotation.ts";
import {
  ANNOTATION_MEMBERS,
  REQUIRED_MEMBERS,
  type VaultAnnotationProvider,
  type VaultProvider,
} from "../domain/vaults/provider.ts";
import { expectEqual, expectMethods, expectRejection, expectShape } from "./expectations.ts";

export interface VaultConformanceOptions {
  /** Starts each key that is written; a random part follows, so no real secret is touched. */
  keyPrefix?: string;
  /** Whether to delete those keys afterwards, if the provider can. By default `true`. */
  cleanup?: boolean;
}

const AWKWARD_VALUE = `two\nlines, "quotes" and ü`;

/** Stores, replaces, lists and reads secrets in a live vault. @throws at the first answer that breaks the contract. */
export async function assertVaultConformance(vault: VaultProvider, options?: VaultConformanceOptions): Promise<void> {
  expectMethods("The vault provider", vault, REQUIRED_MEMBERS);
  expectShape("getName()", vault.getName(), FILLED_TEXT);
  await withSecrets(vault, options, async (key, other) => {
    expectEqual("get() after put()", await vault.get(key), "first");
    await vault.put(key, AWKWARD_VALUE);
    expectEqual("get() after a second put()", await vault.get(key), AWKWARD_VALUE);
    expectEqual("get() of another key", await vault.get(other), "first");
    const keys = await vault.list();
    expectShape("list()", keys, listOf(TEXT));
    expectEqual("The new keys in list()", keys.filter((one) => one === key || one === other).sort(), [key, other]);
    await expectRejection("get() of a missing key", () => vault.get(`${key}-missing`));
  });
}

/** The same for a live vault's annotations. */
export async function assertVaultAnnotationConformance(
  vault: VaultAnnotationProvider & Partial<VaultProvider>,
  options?: VaultConformanceOptions,
): Promise<void> {
  expectMethods("The vault provider", vault, ANNOTATION_MEMBERS);
  const content = (found?: AnnotationFields | null) =>
    found && { url: found.url, notes: found.notes, labels: found.labels };
  await withSecrets(vault, options, async (key, other) => {
    const first = createVaultAnnotation({ url: "https://example.com/a", notes: "first", labels: { team: "ops" } });
    for (const annotation of [first, first.merge({ notes: "second", labels: { tier: "one" } })]) {
      await vault.putAnnotation(key, annotation);
      const found = await vault.getAnnotation(key);
      expectEqual("getAnnotation() after putAnnotation()", content(found), content(annotation));
      expectEqual("Whether its updatedAt is a Date", found?.updatedAt instanceof Date, true);
      const all = await vault.listAnnotations();
      expectEqual("Whether listAnnotations() gives a Map", all instanceof Map, true);
      expectEqual("The entry in listAnnotations()", content(all.get(key)), content(annotation));
    }
    expectEqual("getAnnotation() of a key that has none", await vault.getAnnotation(other), null);
    await vault.deleteAnnotation(key);
    expectEqual("getAnnotation() after deleteAnnotation()", await vault.getAnnotation(key), null);
  });
}

/** Gives `work` two new keys that hold `first`. */
async function withSecrets(
  vault: Partial<VaultProvider>,
  { keyPrefix = "swamp-conformance-", cleanup = true }: VaultConformanceOptions = {},
  work: (key: string, other: string) => Promise<void>,
): Promise<void> {
  const stem = keyPrefix + crypto.randomUUID().slice(0, 8);
  const stored: string[] = [];
  try {
    for (const key of [`${stem}-a`, `${stem}-b`]) {
      await vault.put?.(key, "first");
      stored.push(key);
    }
    await work(stored[0], stored[1]);
  } finally {
    for (const key of cleanup ? stored : []) await vault.delete?.(key);
  }
}

import { showValue } from "../domain/common/errors.ts";
import type { Fields } from "../domain/common/values.ts";
import { judge, KINDS } from "../domain/extensions/kinds.ts";
import type { ZodLike } from "../domain/schemas/zod_schema.ts";
import { ANNOTATION_MEMBERS, type VaultAnnotationProvider } from "../domain/vaults/provider.ts";
import { expectMethods, expectNoProblems } from "./expectations.ts";

export interface ExportConformanceOptions {
  validConfigs: Fields[];
  invalidConfigs?: unknown[];
}

/** @throws unless swamp would load this `export const vault`, and its schema accepts and refuses those configs. */
export function assertVaultExportConformance(vault: unknown, options: ExportConformanceOptions): void {
  assertExport("vault", vault, options);
}

/** @throws unless swamp would load this `export const datastore`, and its schema accepts and refuses those configs. */
export function assertDatastoreExportConformance(datastore: unknown, options: ExportConformanceOptions): void {
  assertExport("datastore", datastore, options);
}

/** As `assertVaultExportConformance`; besides, the provider for each valid config must have the annotation methods. */
export function assertVaultAnnotationExportConformance(vault: unknown, options: ExportConformanceOptions): void {
  assertExport("vault", vault, options);
  const factory = vault as { createProvider(name: string, config: Fields): VaultAnnotationProvider };
  for (const config of options.validConfigs) {
    expectMethods(
      `The provider for ${showValue(config)}`,
      factory.createProvider("conformance", config),
      ANNOTATION_MEMBERS,
    );
  }
}

function assertExport(kind: "vault" | "datastore", value: unknown, options: ExportConformanceOptions): void {
  const verdict = judge(KINDS[kind], { [kind]: value });
  expectNoProblems(`The ${kind} export`, "problems" in verdict ? verdict.problems : []);
  const { configSchema } = value as { configSchema?: ZodLike };
  const issuesWith = (config: unknown): string => {
    const result = configSchema?.safeParse(config);
    if (!result || result.success) return "";
    return result.error.issues.map(({ path, message }) => [path.join("."), message].filter(Boolean).join(": ")).join(
      "; ",
    );
  };
  expectNoProblems(`The ${kind}'s configSchema`, [
    ...options.validConfigs.filter(issuesWith).map((config) =>
      `it refuses ${showValue(config)} (${issuesWith(config)})`
    ),
    ...(options.invalidConfigs ?? []).filter((config) => !issuesWith(config))
      .map((config) => `it accepts ${showValue(config)}`),
  ]);
}

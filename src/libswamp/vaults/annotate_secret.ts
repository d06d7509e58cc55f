import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { type AnnotationData, createVaultAnnotation } from "../../domain/vaults/annotation.ts";
import { missingSecret } from "../../domain/vaults/vault.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { aboutSecret, openVault, type SecretRequest, type SecretResult } from "./open_vault.ts";

export interface AnnotateRequest extends SecretRequest {
  url?: string;
  notes?: string;
  labels?: Record<string, string>;
  removeLabels?: string[];
  /** Remove the whole annotation. It goes with none of the others. */
  clear?: boolean;
}

export interface AnnotatedSecret extends SecretResult {
  fieldsUpdated: string[];
  cleared: boolean;
  timestamp: string;
  annotation: AnnotationData | null;
}

/**
 * Merges changes into a secret's annotation, or removes it.
 * @throws SwampError if there is no change to make, for an unknown vault or key, or a type without annotations.
 */
export async function annotateSecret(workspace: Workspace, request: AnnotateRequest): Promise<AnnotatedSecret> {
  const { key, url, notes, labels, removeLabels = [], clear = false } = request;
  const fieldsUpdated = Object.entries({ url, notes, labels: labels ?? removeLabels[0] })
    .flatMap(([field, given]) => given === undefined ? [] : [field]);
  if (clear === fieldsUpdated.length > 0) {
    throw new SwampError("invalid_usage", clear ? "--clear goes with no other change" : "There is nothing to change", {
      hint: "Give any of --url, --notes, --label and --remove-label, or --clear alone.",
    });
  }
  const vault = await openVault(workspace, request.vault);
  vault.require("hasAnnotations", "annotations");
  if (!await vault.has(key)) throw missingSecret(request.vault, key);
  const annotation = clear
    ? null
    : (await vault.annotation(key) ?? createVaultAnnotation()).merge({ url, notes, labels }).removeLabels(removeLabels);
  await vault.annotate(key, annotation, "cli:vault-annotate");
  return {
    ...aboutSecret(vault, key),
    fieldsUpdated,
    cleared: clear,
    timestamp: isoTime(),
    annotation: annotation?.toData() ?? null,
  };
}

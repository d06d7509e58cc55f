import { SwampError } from "../../domain/common/errors.ts";
import type { Fields } from "../../domain/common/values.ts";
import { requireName } from "../../domain/packaging/names.ts";
import type { ContentMetadata, Registry } from "../../domain/registry/registry.ts";

/** The registry's record, and what the latest stable version holds. */
export interface ExtensionInfo extends Fields {
  name: string;
  contentMetadata: ContentMetadata | null;
}

/** @throws SwampError if the registry does not know the name. */
export async function describeExtension(registry: Registry, name: string): Promise<ExtensionInfo> {
  const found = await registry.record(requireName(name));
  if (!found) {
    throw new SwampError("not_found", `The registry at ${registry.url} has no extension ${name}`, {
      hint: `Look for it with swamp extension search${registry.credentials ? "" : ", or if it is private, log in"}.`,
    });
  }
  const { isPrivate: _, ...record } = found;
  const latest = found.latestVersion ? await registry.latest(name) : undefined;
  return { ...record, contentMetadata: latest?.metadata ?? null };
}

import { SwampError } from "../../domain/common/errors.ts";
import { itemized, listed } from "../../domain/common/text.ts";
import type { Catalog } from "../../domain/extensions/catalog.ts";
import type { ModelType } from "../../domain/models/model_type.ts";
import { normalizeType } from "../../domain/models/type_name.ts";

/**
 * The type under any spelling. A leading `@` that no type has is dropped, as in `@command/shell`. One that is
 * missing is pulled if its collective is trusted.
 * @throws SwampError that names the types there are, and the files that failed to load.
 */
export async function requireType(catalog: Catalog, spelling: string): Promise<ModelType> {
  const name = normalizeType(spelling);
  const { type, advice } = await catalog.neededType(...new Set([name, name.replace(/^@/, "")]));
  if (type) return type;
  const known = (await catalog.modelTypes()).map(({ normalized }) => normalized).filter((other) => other !== name)
    .sort();
  const { failures } = catalog;
  const broken = failures.length ? `. ${itemized("Failed to load", failures.slice(0, 10))}` : "";
  const spelled = spelling === name ? name : `${spelling} (${name})`;
  throw new SwampError("unknown_model_type", `Unknown model type: ${spelled}. Available: ${listed(known)}${broken}`, {
    hint: advice ??
      `${broken ? "If it is in such a file, mend that. Else look" : "Look"} for it with swamp extension search, and ` +
        "install it with swamp extension pull.",
  });
}
